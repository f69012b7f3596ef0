(* The factorisations that checker/Hints.v checks. Not trusted: a slip here causes a rejection. *)

let of_checked (q : Verified.q) = Q.make q.qnum q.qden
let to_checked q = { Verified.qnum = Q.num q; qden = Q.den q }
let checked_form entries = List.map (fun (j, q) -> (Z.of_int j, to_checked q)) entries

(* Sparse rows are hash tables that hold no zero. *)
let get row j = Option.value (Hashtbl.find_opt row j) ~default:Q.zero
let set row j q = if Q.sign q = 0 then Hashtbl.remove row j else Hashtbl.replace row j q
let subtract row j q = set row j (Q.sub (get row j) q)
let sorted entries = List.sort (fun (j, _) (k, _) -> compare j k) entries
let entries row = sorted (List.of_seq (Hashtbl.to_seq row))

let member table key =
  if not (Hashtbl.mem table key) then Hashtbl.add table key (Hashtbl.create 4);
  Hashtbl.find table key

module Lengths = Set.Make (struct type t = int * int let compare = compare end)

(* Removes each row in turn, shortest first. [visit] returns the rows that it changed. *)
let shortest_first rows visit =
  let enter queue i = Lengths.add (Hashtbl.length (Hashtbl.find rows i), i) queue in
  let rec next queue =
    match Lengths.min_elt_opt queue with
    | None -> ()
    | Some ((length, i) as first) -> (
        let rest = Lengths.remove first queue in
        match Hashtbl.find_opt rows i with
        | Some row when Hashtbl.length row = length ->
            Hashtbl.remove rows i;
            next (List.fold_left enter rest (visit i row))
        | _ -> next rest)
  in
  next (Seq.fold_left enter Lengths.empty (Hashtbl.to_seq_keys rows))

exception Not_shown

(* An LDL^T that takes only the share [keep] of each pivot, and rounds L. What that leaves of an
   entry e becomes the square |e| (x_p +- x_j)^2, so the squares always add up to P exactly. *)
let factor hessian (keep, round) =
  let rows = Hashtbl.create 64 and squares = ref [] in
  hessian
  |> List.iter (fun ((i, j), q) -> set (member rows (Z.to_int i)) (Z.to_int j) (of_checked q));
  let emit weight form =
    if Q.sign weight < 0 then raise Not_shown;
    if Q.sign weight > 0 then squares := (to_checked weight, checked_form (sorted form)) :: !squares
  in
  shortest_first rows (fun p row ->
      let others = List.filter (fun (j, _) -> j <> p) (entries row) in
      let d = if others = [] then Q.zero else keep (get row p) in
      let split (j, a) =
        let l = if Q.sign d = 0 then Q.zero else round (Q.div a d) in
        let e = Q.sub a (Q.mul d l) in
        emit (Q.abs e) [ (p, Q.one); (j, Q.of_int (Q.sign e)) ];
        subtract row p (Q.abs e);
        subtract (member rows j) j (Q.abs e);
        Hashtbl.remove (member rows j) p;
        if Q.sign l = 0 then None else Some (j, l)
      in
      let column = List.filter_map split others in
      emit d ((p, Q.one) :: column);
      emit (Q.sub (get row p) d) [ (p, Q.one) ];
      column
      |> List.iter (fun (i, l) ->
             let target = member rows i and a = Q.mul d l in
             List.iter (fun (j, l) -> subtract target j (Q.mul a l)) column);
      List.map fst others);
  !squares

(* Rounding to 96 bits leaves errors far below the 2^-48 of each pivot that is held back. *)
let rounded_bits = 96

let round_down bits q =
  let shift n q = if n >= 0 then Q.mul_2exp q n else Q.div_2exp q (-n) in
  shift (-bits) (Q.of_bigint (Q.to_bigint (shift bits q)))

let most_of pivot =
  let size = Z.numbits (Q.num pivot) - Z.numbits (Q.den pivot) in
  round_down (rounded_bits - size) (Q.sub pivot (Q.div_2exp pivot (rounded_bits / 2)))

(* Cheapest first: diagonal dominance, then rounded factors, then exact ones, which succeed for
   every semidefinite matrix. *)
let squares hessian =
  [ (Fun.const Q.zero, Fun.id); (most_of, round_down rounded_bits); (Fun.id, Fun.id) ]
  |> List.find_map (fun way -> try Some (factor hessian way) with Not_shown -> None)
  |> Option.value ~default:[]

(* Gauss-Jordan elimination, recorded as the steps that derive each pivot row. *)
let elimination given wanted : Verified.elimination =
  let rows = Hashtbl.create 64 and holders = Hashtbl.create 64 and history = Hashtbl.create 64 in
  let change i j q =
    let row = member rows i in
    subtract row j q;
    if Hashtbl.mem row j then Hashtbl.replace (member holders j) i ()
    else Hashtbl.remove (member holders j) i
  in
  given
  |> List.iteri (fun i ->
      List.iter (fun (j, q) -> change (i + 1) (Z.to_int j) (Q.neg (of_checked q))));
  let steps = ref [] and count = ref (List.length given) and pivots = ref [] in
  let record step = steps := checked_form step :: !steps; incr count; !count in
  let rarest (j, a) (k, b) =
    if Hashtbl.length (member holders k) < Hashtbl.length (member holders j) then (k, b) else (j, a)
  in
  shortest_first rows (fun i row ->
      match entries row with
      | [] -> []
      | first :: _ as row ->
          List.iter (fun (j, _) -> Hashtbl.remove (member holders j) i) row;
          let j, pivot = List.fold_left rarest first row in
          let number = record ((i, Q.one) :: Hashtbl.find_all history i) in
          pivots := (j, pivot, number, row) :: !pivots;
          let changed = List.of_seq (Hashtbl.to_seq_keys (member holders j)) in
          changed
          |> List.iter (fun other ->
                 let share = Q.div (get (member rows other) j) pivot in
                 Hashtbl.add history other (number, Q.neg share);
                 List.iter (fun (k, a) -> change other k (Q.mul share a)) row);
          changed);
  let isolated = Hashtbl.create 64 in
  !pivots
  |> List.iter (fun (j, pivot, number, row) ->
         let cancel (k, a) =
           Hashtbl.find_opt isolated k
           |> Option.map (fun (number, b) -> (number, Q.neg (Q.div a b)))
         in
         Hashtbl.add isolated j (record ((number, Q.one) :: List.filter_map cancel row), pivot));
  if List.for_all (fun j -> Hashtbl.mem isolated (Z.to_int j)) wanted then
    { steps = List.rev !steps;
      isolating = (fun j -> Z.of_int (fst (Hashtbl.find isolated (Z.to_int j)))) }
  else { steps = []; isolating = Fun.const Z.one }
