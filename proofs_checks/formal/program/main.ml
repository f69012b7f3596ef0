(* The command line of reflsn-verify. Trusted. *)
open Verified

let rejected = 1
let bad_input = 2
let stop status text = prerr_endline text; exit status

let field_name = function
  | X -> "x" | Dual -> "dual" | PerturbedDual -> "perturbed_dual" | UniqueDual -> "uniqueness: dual"
  | SecondOptimum -> "second_optimum" | Farkas -> "farkas" | Ray -> "ray"
  | Epsilon -> "epsilon" | Curvature -> "curvature"

let explain (model : Model.t) reason =
  let named kind (names : Json.names) k = kind ^ Json.quoted (Json.lookup names.listed "" k) in
  let line = function
    | Column j -> named "column " model.columns j
    | Row i -> named "row " model.rows i
  in
  match reason with
  | Missing f -> field_name f ^ " is missing"
  | OutOfBounds (f, l) -> field_name f ^ " is not feasible: " ^ line l ^ " breaks a bound"
  | Misfit (f, l) ->
      field_name f ^ " does not fit x: " ^ line l ^ " is not at the bound that its multiplier needs"
  | WrongObjective f -> "objective differs from the value at " ^ field_name f
  | NotConvex ->
      "the objective is not convex (for a maximisation, concave), so multipliers prove no optimum"
  | EpsilonNotPositive -> "epsilon is not positive"
  | RankTooLow -> "the lines with a multiplier, the equalities and P do not fix x"
  | SameOptimum -> "second_optimum does not differ from x"
  | FarkasUnbounded l -> "farkas has a multiplier for " ^ line l ^ " on a side that has no bound"
  | FarkasNotPositive -> "farkas: the sum of multiplier × bound is not positive"
  | RayBlocked l -> "ray moves " ^ line l ^ " towards a bound"
  | RayBends -> "P·ray is not 0"
  | RayNotImproving -> "the objective does not improve along ray"
  | DirectionBlocked l -> "least_norm_dual: the remainder of " ^ line l ^ " has the wrong sign"
  | DirectionSlope -> "least_norm_dual: the slope along direction is not the dual's squared norm"

let describe (model : Model.t) (certificate : Certificate.t) =
  let meaning : Certificates.claim -> string = function
    | Infeasible -> "the model is infeasible"
    | Unbounded -> "the model is unbounded"
    | Optimum (_, _, counted, uniqueness) ->
        let n = Array.length model.columns.listed and k = List.length counted in
        let scope = if k = n then "" else Printf.sprintf " in %d of the %d columns" k n in
        let alone =
          match uniqueness with
          | Unstated -> ""
          | Unique -> if k = n then ", and is the only optimum" else ", where all optima agree"
          | Second _ -> ", and second_optimum is another optimum"
        in
        "x is the optimum of least 2-norm" ^ scope ^ alone
    | LeastDual (_, _, counts) ->
        let m = Array.length model.rows.listed in
        let k = List.length (List.filter counts (List.init m Big_int_Z.big_int_of_int)) in
        "dual is the optimal dual of least 2-norm"
        ^ if k = m then "" else Printf.sprintf " in %d of the %d rows" k m
  in
  let claim = String.concat "; " (List.map meaning (Certificate.claims certificate)) in
  let size q = Float.abs (Q.to_float (Q.make q.qnum q.qden)) in
  let largest shift (names : Json.names) =
    Array.fold_left max 0. (Array.mapi (fun k _ -> size (shift k)) names.listed)
  in
  match certificate.repair with
  | None -> claim
  | Some { row_shift; cost_shift; delta } ->
      let at shift k = shift (Big_int_Z.big_int_of_int k) in
      Printf.sprintf "after a repair (largest shifts: rows %.3g, costs %.3g, diagonal %.3g), %s"
        (largest (at row_shift) model.rows) (largest (at cost_shift) model.columns)
          (size delta) claim

let refuse path why = stop bad_input (Printf.sprintf "error: %s: %s" (String.escaped path) why)

let read path reader ~on_malformed =
  try reader (Json.load path) with
  | Json.Unreadable why -> refuse path why
  | Json.Malformed why -> on_malformed why

let verify model_path certificate_path =
  let reject why = stop rejected ("rejected: " ^ why) in
  let model =
    read model_path Model.read ~on_malformed:(fun why ->
        refuse model_path (why ^ ". Write the model with `reflsn convert MODEL MODEL.json`."))
  in
  let certificate = read certificate_path (Certificate.read model) ~on_malformed:reject in
  let program =
    Option.fold certificate.repair ~none:model.program ~some:(Certificates.repaired model.program)
  in
  Certificate.claims certificate
  |> List.iter (fun claim ->
         match check program certificate.evidence claim with
         | Accepted -> ()
         | Rejected reason -> reject (explain model reason));
  if certificate.unchecked <> [] then
    prerr_endline
      ("warning: not part of the proof, and not checked: "
      ^ String.concat ", " certificate.unchecked);
  print_endline ("verified: " ^ describe model certificate)

let () =
  (* Each minor collection scans the stack, which the extracted list functions make deep. *)
  Gc.set { (Gc.get ()) with minor_heap_size = 1 lsl 22 };
  match Sys.argv with
  | [| _; model; certificate |] -> (
      try verify model certificate
      with Stack_overflow | Out_of_memory ->
          stop bad_input "error: the input is too large for the memory")
  | _ -> stop bad_input "usage: reflsn-verify MODEL.json CERTIFICATE.json"
