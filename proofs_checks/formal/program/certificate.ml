(* A certificate of docs/certificate.md, as a claim about a model and the evidence for it. Trusted
   for the claim and the repair; a slip in the evidence can only cause a rejection. *)
open Json
open Verified.Certificates

let newest_version = 1

let vector names where value =
  let dense = Array.make (Array.length names.listed) zero in
  List.iter (fun (k, q) -> dense.(k) <- q) (entries names where value);
  lookup dense zero

let read (model : Model.t) document =
  let pairs = fields "the certificate" document in
  let get = field pairs in
  if get "format" <> `String "reflsn-certificate" then malformed "format is not 'reflsn-certificate'";
  (match get "version" with
  | `Int version when 1 <= version && version <= newest_version -> ()
  | other -> malformed "version %s is not covered" (quoted (Yojson.Safe.to_string other)));
  Option.iter (fun label -> ignore (text "problem" label)) (List.assoc_opt "problem" pairs);
  let status = text "status" (get "status") in
  let optional read key = Option.map (read key) (List.assoc_opt key pairs) in
  let required read key = read key (get key) in
  let by_column = vector model.columns and by_row = vector model.rows in
  (* A vector of no entries need not be written. *)
  let given (names : names) key =
    match optional (vector names) key with
    | None when names.listed = [||] -> Some (Fun.const zero)
    | found -> found
  in
  let only_if wanted read = if status = wanted then read () else None in
  let claim =
    match status with
    | "optimal" ->
        let all = List.init (Array.length model.columns.listed) Z.of_int in
        Optimum (required by_column "x", required number "objective", all, Unstated)
    | "infeasible" -> Infeasible
    | "unbounded" -> Unbounded
    | _ -> malformed "the status %s is not covered" (quoted status)
  in
  let evidence : Verified.evidence =
    { dual = only_if "optimal" (fun () -> Some (required by_row "dual"));
      epsilon = optional number "epsilon";
      perturbed_dual = given model.rows "perturbed_dual";
      curvature = given model.columns "curvature";
      unique_dual = None;
      unique_curvature = Fun.const zero;
      farkas = only_if "infeasible" (fun () -> given model.rows "farkas");
      start = only_if "unbounded" (fun () -> Some (required by_column "x"));
      ray = only_if "unbounded" (fun () -> Some (required by_column "ray"));
      suggest_squares = Suggest.squares;
      suggest_elimination = Suggest.elimination }
  in
  (model.program, claim, evidence)
