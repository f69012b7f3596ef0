(* Strict JSON, and the values that models and certificates share. Trusted. *)

(* The file cannot be read, or is not JSON. *)
exception Unreadable of string

(* The file is JSON, but breaks its format. *)
exception Malformed of string

let malformed format = Printf.ksprintf (fun text -> raise (Malformed text)) format
let max_depth = 64
let max_digits = 20_000_000

(* A piece of input for a message: short, and with no control character. *)
let quoted text =
  let short = if String.length text > 60 then String.sub text 0 60 ^ "..." else text in
  "'" ^ String.escaped short ^ "'"

(* Yojson also reads comments, tuples, variants, bare keys and raw control characters. *)
let refuse_extensions text =
  let depth = ref 0 and inside = ref false and escaped = ref false and last = ref ' ' in
  let refuse k = raise (Unreadable (Printf.sprintf "this is not valid JSON, at byte %d" (k + 1))) in
  let scan k c =
    if !inside then begin
      if c < ' ' then refuse k;
      inside := !escaped || c <> '"';
      escaped := c = '\\' && not !escaped
    end
    else begin
      (match c with
      | '"' -> inside := true
      | '[' | '{' -> incr depth
      | ']' | '}' -> decr depth
      | '/' | '(' | '<' -> refuse k
      | ':' when !last <> '"' -> refuse k
      | _ -> ());
      if !depth > max_depth then malformed "its nesting is past the limit of %d levels" max_depth;
      if c > ' ' then last := c
    end
  in
  String.iteri scan text

let rec refuse_duplicates : Yojson.Safe.t -> unit = function
  | `List items -> List.iter refuse_duplicates items
  | `Assoc pairs ->
      let seen = Hashtbl.create 8 in
      pairs
      |> List.iter (fun (key, value) ->
             if Hashtbl.mem seen key then malformed "duplicate key %s in one object" (quoted key);
             Hashtbl.add seen key ();
             refuse_duplicates value)
  | _ -> ()

let contents path =
  let file = open_in_bin path and buffer = Buffer.create 65536 in
  (try while true do Buffer.add_channel buffer file 65536 done with End_of_file -> close_in file);
  let marked = Buffer.length buffer >= 3 && Buffer.sub buffer 0 3 = "\xef\xbb\xbf" in
  if marked then Buffer.sub buffer 3 (Buffer.length buffer - 3) else Buffer.contents buffer

let load path =
  let text = try contents path with Sys_error why -> raise (Unreadable (String.escaped why)) in
  if String.contains text '\000' then
    raise (Unreadable "this is compressed or in UTF-16. Give plain JSON in UTF-8.");
  refuse_extensions text;
  match Yojson.Safe.from_string text with
  | document -> refuse_duplicates document; document
  | exception Yojson.Json_error why ->
      raise (Unreadable ("this is not valid JSON: " ^ String.escaped why))

let fields where = function `Assoc pairs -> pairs | _ -> malformed "%s is not an object" where
let items where = function `List items -> items | _ -> malformed "%s is not a list" where
let text where = function `String text -> text | _ -> malformed "%s is not a string" where

let field pairs key =
  match List.assoc_opt key pairs with Some value -> value | None -> malformed "%s is missing" key

let zero = { Verified.qnum = Z.zero; qden = Z.one }

(* An integer or p/q, as a string. The checker's rationals must have a positive denominator. *)
let number where value =
  let spelled = text where value in
  let refuse () = malformed "%s is %s, not an integer or p/q" where (quoted spelled) in
  let natural digits =
    if digits <> "" && String.for_all (fun c -> '0' <= c && c <= '9') digits
    then Z.of_string_base 10 digits else refuse ()
  in
  let length = String.length spelled in
  if length = 0 then refuse ();
  if length > max_digits then malformed "%s is longer than %d digits" where max_digits;
  let start = if spelled.[0] = '-' || spelled.[0] = '+' then 1 else 0 in
  let p, q =
    match String.split_on_char '/' (String.sub spelled start (length - start)) with
    | [ p ] -> (natural p, Z.one)
    | [ p; q ] -> (natural p, natural q)
    | _ -> refuse ()
  in
  if Z.sign q = 0 then malformed "%s has a zero denominator" where;
  { Verified.qnum = (if spelled.[0] = '-' then Z.neg p else p); qden = q }

(* The names of the rows or of the columns, and the position of each. *)
type names = { listed : string array; position : (string, int) Hashtbl.t }

let names where value =
  let listed = Array.map (text where) (Array.of_list (items where value)) in
  let position = Hashtbl.create (Array.length listed) in
  listed
  |> Array.iteri (fun k name ->
         if name = "" || Hashtbl.mem position name then
           malformed "%s has the empty or repeated name %s" where (quoted name);
         Hashtbl.add position name k);
  { listed; position }

let position names where name =
  match Hashtbl.find_opt names.position name with
  | Some k -> k
  | None -> malformed "%s has the unknown name %s" where (quoted name)

(* An object from names to numbers, as (position, number) pairs in order. *)
let entries names where value =
  fields where value
  |> List.rev_map (fun (name, entry) ->
         (position names where name, number (where ^ "[" ^ quoted name ^ "]") entry))
  |> List.sort (fun (j, _) (k, _) -> compare j k)

(* An array as the total function that the checker takes. *)
let lookup array default k =
  if Z.lt k (Z.of_int (Array.length array)) then array.(Z.to_int k) else default
