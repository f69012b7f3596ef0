(* The numbers and vectors in which the paper's results are stated. Each result holds over every
   ordered field, so over the rationals (Rationals.v) and over the reals (RealNumbers.v). *)
From Coq Require Export List.
Export ListNotations.

(** * Ordered fields *)

Class ordered_field := {
  number : Type;
  zero : number;
  one : number;
  add : number -> number -> number;
  mul : number -> number -> number;
  opp : number -> number;
  inv : number -> number;
  at_most : number -> number -> Prop;
  less : number -> number -> Prop;

  add_comm x y : add x y = add y x;
  add_assoc x y z : add x (add y z) = add (add x y) z;
  add_zero x : add zero x = x;
  add_opp x : add x (opp x) = zero;
  mul_comm x y : mul x y = mul y x;
  mul_assoc x y z : mul x (mul y z) = mul (mul x y) z;
  mul_one x : mul one x = x;
  mul_inv x : x <> zero -> mul (inv x) x = one;
  mul_add x y z : mul (add x y) z = add (mul x z) (mul y z);
  one_not_zero : one <> zero;

  le_refl x : at_most x x;
  le_antisym x y : at_most x y -> at_most y x -> x = y;
  le_trans x y z : at_most x y -> at_most y z -> at_most x z;
  less_iff x y : less x y <-> at_most x y /\ x <> y;
  le_or_gt x y : {at_most x y} + {less y x};
  add_monotone x y z : at_most x y -> at_most (add z x) (add z y);
  mul_positive x y : less zero x -> less zero y -> less zero (mul x y) }.

Definition sub {F : ordered_field} x y := add x (opp y).
Definition div {F : ordered_field} x y := mul x (inv y).
Fixpoint power {F : ordered_field} x i := match i with O => one | S i => mul x (power x i) end.

Declare Scope field_scope.
Bind Scope field_scope with number.
Open Scope field_scope.
Notation "0" := zero : field_scope.
Notation "1" := one : field_scope.
Notation "2" := (add one one) : field_scope.
Infix "+" := add : field_scope.
Infix "-" := sub : field_scope.
Infix "*" := mul : field_scope.
Infix "/" := div : field_scope.
Infix "^" := power : field_scope.
Infix "<=" := at_most : field_scope.
Infix "<" := less : field_scope.
Notation "- x" := (opp x) : field_scope.
Notation "x <= y <= z" := (x <= y /\ y <= z) : field_scope.
Notation "x <= y < z" := (x <= y /\ y < z) : field_scope.
Notation "x < y <= z" := (x < y /\ y <= z) : field_scope.
Notation "x < y < z" := (x < y /\ y < z) : field_scope.
Arguments power {F} x%field_scope i%nat_scope.

Notation below n := (seq O n).
Notation "'each' i 'under' n , P" := (forall i, In i (below n) -> P) (at level 200, i name).
Notation "x -- y" := (fun j : nat => x j - y j) (at level 50, left associativity).

Section Definitions.
  Context {F : ordered_field}.

  Definition maximum x y := if le_or_gt x y then y else x.
  Definition abs x := maximum x (- x).

  Fixpoint sum (l : list nat) (f : nat -> number) :=
    match l with [] => 0 | i :: l => f i + sum l f end.
  (* The largest of 0 and the values of f. *)
  Fixpoint largest (l : list nat) (f : nat -> number) :=
    match l with [] => 0 | i :: l => maximum (f i) (largest l f) end.
  Definition of_nat n := sum (below n) (fun _ => 1).

  (** * Vectors. One of length n is a function of which only the values at 0, ..., n - 1 matter. *)

  Definition vector := nat -> number.
  Definition matrix := nat -> vector.

  Definition equal n (x y : vector) := each j under n, x j = y j.
  Definition nonnegative n (x : vector) := each j under n, 0 <= x j.
  Definition neg (x : vector) : vector := fun j => - x j.
  Definition plus_part (x : vector) : vector := fun j => maximum (x j) 0.

  (* A field need have no square roots, so the 2-norm always appears squared. *)
  Definition dot n (x y : vector) := sum (below n) (fun j => x j * y j).
  Definition distance2 n (x y : vector) := dot n (x -- y) (x -- y).
  Definition norm1 n (x : vector) := sum (below n) (fun j => abs (x j)).
  Definition norm_inf n (x : vector) := largest (below n) (fun j => abs (x j)).

  (* A i is the row i of A. In times n A x, which is Ax, n is the length of x. *)
  Definition transpose (A : matrix) : matrix := fun j i => A i j.
  Definition times n (A : matrix) (x : vector) : vector := fun i => dot n (A i) x.
  Definition identity : matrix := fun i j => if Nat.eqb i j then 1 else 0.

  (** * Optima and limits *)

  Definition minimises {A} (f : A -> number) (set : A -> Prop) a :=
    set a /\ forall b, set b -> f a <= f b.
  Definition maximises {A} (f : A -> number) (set : A -> Prop) a :=
    set a /\ forall b, set b -> f b <= f a.
  Definition the_only n (set : vector -> Prop) x := set x /\ forall z, set z -> equal n z x.

  Definition for_small (P : number -> Prop) := exists t0, 0 < t0 /\ forall t, 0 < t <= t0 -> P t.
  Definition eventually (P : nat -> Prop) := exists i0, forall i, (i0 <= i)%nat -> P i.
  Definition vanishes (a : nat -> number) := forall e, 0 < e -> eventually (fun i => a i < e).
End Definitions.

(* Only the results about limits of sequences need this. The rationals and the reals have it. *)
Definition archimedean (F : ordered_field) := forall x, exists n, x <= of_nat n.
