(* What is proved of the checker, with every definition that it uses. Main.v pairs it with its
   proof. All numbers are rational, and == is equality. The paper's results are in paper/. *)
From Coq Require Export List QArith Qabs Qminmax.
Export ListNotations.

(** * Vectors. One of length n is a function of which only the values at 0, ..., n - 1 matter. *)

Definition vector := nat -> Q.

Fixpoint sum {A} (l : list A) (f : A -> Q) := match l with [] => 0 | a :: l => f a + sum l f end.

Notation below n := (seq 0 n).
Notation "'each' i 'under' n , P" := (forall i, In i (below n) -> P) (at level 200, i name).
Notation "x -- y" := (fun j => x j - y j) (at level 50, left associativity).

Definition dot n (x y : vector) := sum (below n) (fun j => x j * y j).

(* The point a minimises f over the set S. *)
Definition minimises {A} (f : A -> Q) (S : A -> Prop) a := S a /\ forall b, S b -> f a <= f b.

(** * What an accepted certificate proves *)

Module Certificates.
  Definition limits := nat -> option Q.
  Definition sparse K := list (K * Q).
  Definition value {K} (a : sparse K) (x : K -> Q) := sum a (fun e => snd e * x (fst e)).

  (* Optimise offset + cx + xPx/2, with row_lo <= Ax <= row_hi and lo <= x <= hi. *)
  Record model := {
    columns : nat; rows : nat; maximize : bool;
    offset : Q; c : sparse nat; P : sparse (nat * nat); A : nat -> sparse nat;
    lo : limits; hi : limits; row_lo : limits; row_hi : limits }.

  Definition within (lo : option Q) v (hi : option Q) :=
    (forall b, lo = Some b -> b <= v) /\ (forall b, hi = Some b -> v <= b).
  Definition feasible M (x : vector) :=
    (each j under columns M, within (lo M j) (x j) (hi M j)) /\
    (each i under rows M, within (row_lo M i) (value (A M i) x) (row_hi M i)).
  Definition objective M (x : vector) :=
    offset M + value (c M) x + (1#2) * value (P M) (fun ij => x (fst ij) * x (snd ij)).
  Definition sense M := if maximize M then -1 else 1.
  Definition cost M x := sense M * objective M x.
  Definition optimal M := minimises (cost M) (feasible M).

  (* A repair adds a shift to each row's value and to each cost, and bends P by delta. *)
  Record repair := { row_shift : vector; cost_shift : vector; delta : Q }.
  Definition repaired M R := {|
    columns := columns M; rows := rows M; maximize := maximize M;
    offset := offset M; A := A M; lo := lo M; hi := hi M;
    c := c M ++ map (fun j => (j, cost_shift R j)) (below (columns M));
    P := P M ++ map (fun j => (j, j, sense M * delta R)) (below (columns M));
    row_lo i := option_map (fun b => b - row_shift R i) (row_lo M i);
    row_hi i := option_map (fun b => b - row_shift R i) (row_hi M i) |}.

  (* The norm, and uniqueness, are in the columns N: those of norm_over, or else all. *)
  Definition norm2 (N : list nat) (x : vector) := sum N (fun j => x j * x j).
  Definition agree (N : list nat) (x z : vector) := forall j, In j N -> x j == z j.

  (* The optimal duals at an optimum x are the row multipliers y of the KKT conditions. With some
     column multipliers z they give the slope of the cost in each direction d, and every multiplier
     that is not 0 has its row or column at the bound on that side. *)
  Definition slope M (x d : vector) := sense M * (value (c M) d +
    (1#2) * value (P M) (fun ij => x (fst ij) * d (snd ij) + d (fst ij) * x (snd ij))).
  Definition at_bound (bound : option Q) v := exists b, bound = Some b /\ v == b.
  Definition multiplier lo v hi p := (0 < p -> at_bound lo v) /\ (p < 0 -> at_bound hi v).
  Definition optimal_dual M (x y : vector) := exists z : vector,
    (forall d, slope M x d == dot (columns M) z d + dot (rows M) y (fun i => value (A M i) d)) /\
    (each j under columns M, multiplier (lo M j) (x j) (hi M j) (z j)) /\
    (each i under rows M, multiplier (row_lo M i) (value (A M i) x) (row_hi M i) (y i)).

  Inductive uniqueness := Unstated | Unique | Second (z : vector).
  Inductive claim :=
    | Optimum (x : vector) (v : Q) (N : list nat) (u : uniqueness) | Infeasible | Unbounded
    | LeastDual (x y : vector) (counts : nat -> bool).

  Definition holds M claim :=
    match claim with
    | Optimum x v N u =>
        optimal M x /\ objective M x == v /\
        (forall z, optimal M z -> norm2 N x < norm2 N z \/ agree N x z) /\
        match u with
        | Unstated => True
        | Unique => forall z, optimal M z -> agree N x z
        | Second z => optimal M z /\ ~ agree N x z
        end
    | Infeasible => forall x, ~ feasible M x
    | Unbounded => forall bound, exists x, feasible M x /\ cost M x < bound
    | LeastDual x y counts =>
        let R := filter counts (below (rows M)) in
        optimal_dual M x y /\
        forall y', optimal_dual M x y' -> norm2 R y < norm2 R y' \/ agree R y y'
    end.
End Certificates.
