(* A model in the form that `reflsn convert` writes, and in no other. Trusted. *)
open Json

type t = { program : Verified.Certificates.model; columns : names; rows : names }

let keys =
  [ "format"; "version"; "name"; "sense"; "column_names"; "row_names"; "offset"; "c"; "bounds";
    "row_lo"; "row_hi"; "A"; "P" ]

let limit where = function `Null -> None | value -> Some (number where value)

let bounds where = function
  | `List [ lo; hi ] -> (limit where lo, limit where hi)
  | _ -> malformed "%s is not a pair" where

let sparse pairs = List.map (fun (j, q) -> (Z.of_int j, q)) pairs

let check_symmetric columns hessian =
  let table = Hashtbl.create 64 and exact q = Q.make q.Verified.qnum q.qden in
  Array.iteri (fun i -> List.iter (fun (j, q) -> Hashtbl.add table (i, j) (exact q))) hessian;
  table
  |> Hashtbl.iter (fun (i, j) q ->
         if not (Q.equal q (Option.value (Hashtbl.find_opt table (j, i)) ~default:Q.zero)) then
           malformed "P is not symmetric, at %s and %s" (quoted columns.listed.(i))
             (quoted columns.listed.(j)))

let read document =
  let pairs = fields "the model" document in
  let get = field pairs in
  if get "format" <> `String "reflsn-problem" then malformed "format is not 'reflsn-problem'";
  if get "version" <> `Int 1 then malformed "version is not 1";
  pairs
  |> List.iter (fun (key, _) ->
         if not (List.mem key keys) then malformed "the key %s is not covered" (quoted key));
  let columns = names "column_names" (get "column_names") in
  let rows = names "row_names" (get "row_names") in
  let one_for names key read =
    let found = Array.of_list (items key (get key)) and size = Array.length names.listed in
    if Array.length found <> size then
      malformed "%s has %d entries but needs %d" key (Array.length found) size;
    Array.mapi (fun k -> read (Printf.sprintf "%s[%d]" key k)) found
  in
  let hessian = if List.mem_assoc "P" pairs then one_for columns "P" (entries columns) else [||] in
  check_symmetric columns hessian;
  let terms i = List.map (fun (j, q) -> ((Z.of_int i, Z.of_int j), q)) in
  let column_bounds = one_for columns "bounds" bounds in
  let program : Verified.Certificates.model =
    { columns = Z.of_int (Array.length columns.listed);
      rows = Z.of_int (Array.length rows.listed);
      maximize =
        (match get "sense" with
        | `String "min" -> false
        | `String "max" -> true
        | _ -> malformed "sense is neither 'min' nor 'max'");
      offset = number "offset" (get "offset");
      c = Array.to_list (Array.mapi (fun j q -> (Z.of_int j, q)) (one_for columns "c" number));
      coq_P = List.concat (Array.to_list (Array.mapi terms hessian));
      coq_A = lookup (Array.map sparse (one_for rows "A" (entries columns))) [];
      lo = lookup (Array.map fst column_bounds) None;
      hi = lookup (Array.map snd column_bounds) None;
      row_lo = lookup (one_for rows "row_lo" limit) None;
      row_hi = lookup (one_for rows "row_hi" limit) None }
  in
  { program; columns; rows }
