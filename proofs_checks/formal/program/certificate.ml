(* A certificate of docs/certificate.md, as a claim about a model and the evidence for it. Trusted
   for the claim and the repair; a slip in the evidence can only cause a rejection. *)
open Json
open Verified.Certificates

type t = {
  claim : claim;
  on_dual : claim option;  (* The further claim of least_norm_dual. *)
  repair : repair option;
  evidence : Verified.evidence;
  unchecked : string list;  (* Fields that look like claims, but are remarks in this version. *)
}

let claims certificate = certificate.claim :: Option.to_list certificate.on_dual
let newest_version = 2
let origin = Fun.const zero

let vector names where value =
  let dense = Array.make (Array.length names.listed) zero in
  List.iter (fun (k, q) -> dense.(k) <- q) (entries names where value);
  lookup dense zero

let read_version pairs =
  if field pairs "format" <> `String "reflsn-certificate" then
    malformed "format is not 'reflsn-certificate'";
  Option.iter (fun label -> ignore (text "problem" label)) (List.assoc_opt "problem" pairs);
  match field pairs "version" with
  | `Int version when 1 <= version && version <= newest_version -> version
  | other -> malformed "version %s is not covered" (quoted (Yojson.Safe.to_string other))

(* The fields of an object that may have only these keys, each of which [part] then reads. *)
let only keys where value =
  let pairs = fields where value in
  pairs
  |> List.iter (fun (key, _) ->
         if not (List.mem key keys) then
           malformed "%s has the unknown field %s" where (quoted key));
  (where, pairs)

let part (where, pairs) key read default =
  Option.fold (List.assoc_opt key pairs) ~none:default ~some:(read (where ^ ": " ^ key))

let read_repair (model : Model.t) where value =
  let parts = only [ "rows"; "costs"; "diagonal" ] where value in
  let delta = part parts "diagonal" number zero in
  if Z.sign delta.qnum < 0 then malformed "repair: diagonal is negative";
  { row_shift = part parts "rows" (vector model.rows) origin;
    cost_shift = part parts "costs" (vector model.columns) origin;
    delta }

let positions names where value =
  items where value |> List.rev_map (fun name -> position names where (text where name))

let read_columns (model : Model.t) where value =
  positions model.columns where value |> List.sort_uniq compare |> List.map Z.of_int

(* Whether each row counts in the dual's norm, and the evidence. *)
let read_least_norm_dual (model : Model.t) where value =
  let parts = only [ "rows"; "direction" ] where value in
  let listed where value =
    let counts = Array.make (Array.length model.rows.listed) false in
    List.iter (fun i -> counts.(i) <- true) (positions model.rows where value);
    lookup counts false
  in
  (part parts "rows" listed (Fun.const true), part parts "direction" (vector model.columns) origin)

let read_uniqueness (model : Model.t) pairs =
  let parts = only [ "dual"; "curvature" ] "uniqueness" (field pairs "uniqueness") in
  let claim =
    match (field pairs "unique", List.assoc_opt "second_optimum" pairs) with
    | `Bool true, None -> Unique
    | `Bool false, Some other -> Second (vector model.columns "second_optimum" other)
    | _ -> malformed "unique must be false beside a second_optimum, and true without one"
  in
  ( claim,
    part parts "dual" (vector model.rows) origin,
    part parts "curvature" (vector model.columns) origin )

let read (model : Model.t) document =
  let pairs = fields "the certificate" document in
  let version = read_version pairs and status = text "status" (field pairs "status") in
  if not (List.mem status [ "optimal"; "infeasible"; "unbounded" ]) then
    malformed "the status %s is not covered" (quoted status);
  let present = List.filter (fun key -> List.mem_assoc key pairs) in
  let optional read key = Option.map (read key) (List.assoc_opt key pairs) in
  let required read key = read key (field pairs key) in
  let from_version_2 read key = if version < 2 then None else optional read key in
  let by_column = vector model.columns and by_row = vector model.rows in
  (* A vector of no entries need not be written. *)
  let given (names : names) key =
    match optional (vector names) key with None when names.listed = [||] -> Some origin | v -> v
  in
  let only_if wanted read = if status = wanted then read () else None in
  let remarks = present [ "unique"; "second_optimum" ] in
  let on_uniqueness = List.mem_assoc "uniqueness" pairs || (version >= 2 && remarks <> []) in
  if on_uniqueness && status <> "optimal" then malformed "uniqueness is claimed, but no optimum is";
  let uniqueness, unique_dual, unique_curvature =
    if on_uniqueness then read_uniqueness model pairs else (Unstated, origin, origin)
  in
  let counted =
    from_version_2 (read_columns model) "norm_over"
    |> Option.value ~default:(List.init (Array.length model.columns.listed) Z.of_int)
  in
  let repair = from_version_2 (read_repair model) "repair" in
  if Option.is_some repair && status <> "optimal" then
    malformed "a repair gives a model an optimum, but no optimum is claimed";
  let least_dual = optional (read_least_norm_dual model) "least_norm_dual" in
  if Option.is_some least_dual && status <> "optimal" then
    malformed "least_norm_dual is claimed, but no optimum is";
  { claim =
      (match status with
      | "optimal" ->
          Optimum (required by_column "x", required number "objective", counted, uniqueness)
      | "infeasible" -> Infeasible
      | _ -> Unbounded);
    on_dual =
      least_dual
      |> Option.map (fun (counts, _) ->
             LeastDual (required by_column "x", required by_row "dual", counts));
    repair;
    evidence =
      { dual = only_if "optimal" (fun () -> Some (required by_row "dual"));
        epsilon = optional number "epsilon";
        perturbed_dual = given model.rows "perturbed_dual";
        curvature = given model.columns "curvature";
        unique_dual;
        unique_curvature;
        farkas = only_if "infeasible" (fun () -> given model.rows "farkas");
        start = only_if "unbounded" (fun () -> Some (required by_column "x"));
        ray = only_if "unbounded" (fun () -> Some (required by_column "ray"));
        direction = Option.fold least_dual ~none:origin ~some:snd;
        suggest_squares = Suggest.squares;
        suggest_elimination = Suggest.elimination };
    unchecked =
      (if on_uniqueness then [] else remarks)
      @ if version < 2 then present [ "repair"; "norm_over" ] else [] }
