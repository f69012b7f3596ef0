(* The checker as OCaml. These directives are trusted: they replace Coq's integers by Zarith's. *)
From Coq Require Import ExtrOcamlBasic ExtrOcamlNatBigInt ExtrOcamlZBigInt.
From Reflsn Require Import Checker.

Extract Constant Z.gcd => "Big_int_Z.gcd_big_int".
Extract Inlined Constant Nat.eqb => "Big_int_Z.eq_big_int".
Extract Inlined Constant Nat.ltb => "Big_int_Z.lt_big_int".
Extract Constant Nat.compare =>
  "(fun a b -> let s = Big_int_Z.compare_big_int a b in
    if s = 0 then Eq else if s < 0 then Lt else Gt)".

Extraction "build/verified.ml" check repaired.
