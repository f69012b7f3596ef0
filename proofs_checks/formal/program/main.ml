(* The command line of reflsn-verify. Trusted. *)
open Verified

let rejected = 1
let bad_input = 2
let stop status text = prerr_endline text; exit status

let field_name = function
  | X -> "x" | Dual -> "dual" | PerturbedDual -> "perturbed_dual" | UniqueDual -> "unique_dual"
  | SecondOptimum -> "second_optimum" | Farkas -> "farkas" | Ray -> "ray"
  | Epsilon -> "epsilon" | Curvature -> "curvature"

let explain (model : Model.t) reason =
  let named kind (names : Json.names) k = kind ^ Json.quoted (Json.lookup names.listed "" k) in
  let line = function Column j -> named "column " model.columns j | Row i -> named "row " model.rows i in
  match reason with
  | Missing f -> field_name f ^ " is missing"
  | OutOfBounds (f, l) -> field_name f ^ " is not feasible: " ^ line l ^ " breaks a bound"
  | Misfit (f, l) -> field_name f ^ " does not fit x: " ^ line l ^ " is not at the bound that its price needs"
  | WrongObjective f -> "objective differs from the value at " ^ field_name f
  | NotConvex -> "the objective is not convex (for a maximisation, concave), so prices prove no optimum"
  | EpsilonNotPositive -> "epsilon is not positive"
  | RankTooLow -> "the priced rows and columns, the equalities and P do not fix x"
  | SameOptimum -> "second_optimum does not differ from x"
  | FarkasUnbounded l -> "farkas prices " ^ line l ^ " on a side that has no bound"
  | FarkasNotPositive -> "farkas: the sum of price × bound is not positive"
  | RayBlocked l -> "ray moves " ^ line l ^ " towards a bound"
  | RayBends -> "P·ray is not 0"
  | RayNotImproving -> "the objective does not improve along ray"

let describe : Certificates.claim -> string = function
  | Optimum _ -> "x is the optimum of least 2-norm"
  | Infeasible -> "the model is infeasible"
  | Unbounded -> "the model is unbounded"

let read path reader ~on_malformed =
  try reader (Json.load path) with
  | Json.Unreadable why -> stop bad_input (Printf.sprintf "error: %s: %s" (Json.quoted path) why)
  | Json.Malformed why -> on_malformed why

let verify model_path certificate_path =
  let reject why = stop rejected ("rejected: " ^ why) in
  let model =
    read model_path Model.read ~on_malformed:(fun why ->
        stop bad_input
          (Printf.sprintf "error: %s: %s. Write the model with `reflsn convert MODEL MODEL.json`."
             (Json.quoted model_path) why))
  in
  let program, claim, evidence = read certificate_path (Certificate.read model) ~on_malformed:reject in
  match check program evidence claim with
  | Accepted -> print_endline ("verified: " ^ describe claim)
  | Rejected reason -> reject (explain model reason)

let () =
  (* Each minor collection scans the stack, which the extracted list functions make deep. *)
  Gc.set { (Gc.get ()) with minor_heap_size = 1 lsl 22 };
  match Sys.argv with
  | [| _; model; certificate |] -> (
      try verify model certificate
      with Stack_overflow | Out_of_memory -> stop bad_input "error: the input is too large for the memory")
  | _ -> stop bad_input "usage: reflsn-verify MODEL.json CERTIFICATE.json"
