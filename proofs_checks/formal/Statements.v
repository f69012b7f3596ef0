(* Everything that is proved, with every definition that it uses. Main.v pairs each statement with
   its proof. Numbers in brackets are the paper's. All numbers are rational, and == is equality. *)
From Coq Require Export List QArith Qabs Qminmax.
Export ListNotations.

(** * Vectors. One of length n is a function of which only the values at 0, ..., n - 1 matter. *)

Definition vector := nat -> Q.
Definition matrix := nat -> vector.

Fixpoint sum {A} (l : list A) (f : A -> Q) := match l with [] => 0 | a :: l => f a + sum l f end.
Fixpoint largest {A} (l : list A) (f : A -> Q) :=
  match l with [] => 0 | a :: l => Qmax (f a) (largest l f) end.

Notation below n := (seq 0 n).
Notation "'each' i 'under' n , P" := (forall i, In i (below n) -> P) (at level 200, i name).
Notation "x -- y" := (fun j => x j - y j) (at level 50, left associativity).

Definition dot n (x y : vector) := sum (below n) (fun j => x j * y j).
Definition distance2 n (x y : vector) := dot n (x -- y) (x -- y).
Definition norm1 n (x : vector) := sum (below n) (fun j => Qabs (x j)).
Definition norm_inf n (x : vector) := largest (below n) (fun j => Qabs (x j)).
Definition nonnegative n (x : vector) := each j under n, 0 <= x j.
Definition neg (x : vector) : vector := fun j => - x j.
Definition plus_part (x : vector) : vector := fun j => Qmax (x j) 0.
Definition column (A : matrix) j : vector := fun i => A i j.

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

(** * Section 2: minimise f(x) subject to x >= 0 and g(x) <= 0 *)

Module Section2.
  (* df is the gradient of f, and dg x i that of g_i at x. The values of f play no part. *)
  Record program := {
    n : nat; m : nat; k : Q; df : vector -> vector; g : vector -> vector; dg : vector -> matrix }.

  Section Definitions.
    Context (p : program).
    Notation n := (n p). Notation m := (m p). Notation k := (k p).
    Notation df := (df p). Notation g := (g p). Notation dg := (dg p).

    Definition strongly_convex :=
      0 < k /\
      (forall x y, k * distance2 n y x <= dot n (df y -- df x) (y -- x)) /\             (* (1.2) *)
      (forall x y, each i under m, g x i + dot n (dg x i) (y -- x) <= g y i).

    Definition dL x u : vector := fun j => df x j + dot m u (column (dg x) j).
    Definition S x := nonnegative n x /\ nonnegative m (neg (g x)).                     (* (1.1) *)
    Definition T x u := nonnegative m u /\ nonnegative n (dL x u).                      (* (2.1) *)
    Definition KKT x u := S x /\ T x u /\ dot n x (dL x u) == 0 /\ dot m u (g x) == 0.  (* (2.2) *)
    Definition slater x := (each j under n, 0 < x j) /\ (each i under m, g x i < 0).    (* (2.6) *)
    Definition alpha x0 := norm_inf n x0 + norm1 n (df x0) / k.                        (* (2.16) *)
    Definition gap x u := dot n x (dL x u) - dot m u (g x).
    Definition bracket alpha beta gamma x u :=                                          (* (2.7) *)
      gap x u + alpha * norm1 n (plus_part (neg (dL x u)))
      + beta * norm_inf m (plus_part (g x)) + gamma * norm_inf n (plus_part (neg x)).
  End Definitions.

  Definition lemma_2_1 := forall p x u x' u',
    strongly_convex p -> nonnegative (m p) u -> nonnegative (m p) u' ->
    k p * distance2 (n p) x x' <=
    dot (n p) (x -- x') (dL p x u -- dL p x' u')
    + dot (m p) (u -- u') (neg (g p x) -- neg (g p x')).

  (* Corrected: beta and gamma come from one pair of W. It holds for every x0 and every pair, so
     also for the best. *)
  Definition theorem_2_2 := forall p xbar ubar x0 x u,
    strongly_convex p -> KKT p xbar ubar -> S p x0 -> nonnegative (m p) u ->
    k p * distance2 (n p) x xbar <=
    bracket p (alpha p x0) (norm1 (m p) ubar) (norm1 (n p) (dL p xbar ubar)) x u.

  Definition corollary_2_4 := forall p xbar ubar x u,
    strongly_convex p -> KKT p xbar ubar -> S p x -> T p x u ->
    k p * distance2 (n p) x xbar <= gap p x u.

  (* (2.17) and (2.18) take for s and t the largest values that are allowed here. *)
  Definition theorem_2_5 := forall p xbar ubar x0 xhat uhat s t x u,
    strongly_convex p -> KKT p xbar ubar -> S p x0 -> T p xhat uhat -> nonnegative (m p) u ->
    0 < s -> (each i under m p, s <= - g p xhat i) -> 0 < t -> (each j under n p, t <= xhat j) ->
    k p * distance2 (n p) x xbar <=
    bracket p (alpha p x0) (gap p xhat uhat / s) (gap p xhat uhat / t) x u.

  (* False: (2.9) and (2.10) let beta and gamma come from different pairs. *)
  Definition printed_theorem_2_2 := forall p xhat xbar x0 u1 u2 x u,
    strongly_convex p -> slater p xhat -> nonnegative (m p) u ->
    minimises (alpha p) (S p) x0 ->
    minimises (norm1 (m p)) (KKT p xbar) u1 ->
    minimises (fun u => norm1 (n p) (dL p xbar u)) (KKT p xbar) u2 ->
    k p * distance2 (n p) x xbar <=
    bracket p (alpha p x0) (norm1 (m p) u1) (norm1 (n p) (dL p xbar u2)) x u.
End Section2.

(** * Section 3: minimise cx subject to Ax >= b and x >= 0 *)

Module Section3.
  Record lp := { n : nat; m : nat; A : matrix; b : vector; c : vector }.
  Record pair := { u : vector; v : vector }.

  Section Definitions.
    Context (p : lp).
    Notation n := (n p). Notation m := (m p).
    Notation A := (A p). Notation b := (b p). Notation c := (c p).

    Definition slack x : vector := fun i => dot n (A i) x - b i.
    Definition feasible x := nonnegative n x /\ nonnegative m (slack x).
    Definition optimal := minimises (dot n c) feasible.                                 (* (3.1) *)
    Definition least_norm := minimises (fun x => dot n x x) optimal.

    (* Definition 3.6, with (3.11) multiplied by eps. *)
    Definition approximate eps x w :=
      nonnegative m (u w) /\ nonnegative n (v w) /\
      each j under n, eps * x j == dot m (u w) (column A j) + v w j - c j.
    (* Definition 3.5: x is xbar(eps), and w is in W(eps). At eps = 0, w is dual optimal. *)
    Definition exact eps x w :=
      approximate eps x w /\ feasible x /\ dot n x (v w) == 0 /\ dot m (u w) (slack x) == 0.
    Definition residual2 x w :=                                               (* (3.14), squared *)
      Qabs (dot n x (v w) + dot m (u w) (slack x))
      + norm_inf m (plus_part (neg (slack x))) + norm_inf n (plus_part (neg x)).
    (* x is xbar(eps), and beta bounds one pair of W(eps). The paper's beta is (3.25). *)
    Definition bounded beta eps x :=
      exists w, exact eps x w /\ norm1 m (u w) <= beta /\ norm1 n (v w) <= beta.

    (* The set in (3.20), and the norm in (3.22). The paper prints share = 1/2. *)
    Definition level share eps x := dot n c x + share * eps * dot n x x.
    Definition equations share eps x w := approximate eps x w /\ dot m b (u w) == level share eps x.
    Definition right_side share eps x :=
      norm1 n (fun j => eps * x j + c j) + Qabs (level share eps x).

    (* The columns pick 0, ..., pick n of [[A^T, I], [b, 0]] are a basis with the inverse C. *)
    Definition identity : matrix := fun i j => if Nat.eqb i j then 1 else 0.
    Definition stacked : matrix := fun i j =>
      if Nat.ltb j m then (if Nat.ltb i n then A j i else b j) else identity i (j - m)%nat.
    Definition basis (pick : nat -> nat) : matrix := fun i j => stacked i (pick j).
    Definition inverts pick (C : matrix) :=
      each j under 1 + n, In (pick j) (below (m + n)) /\
      each i under 1 + n, dot (1 + n) (basis pick i) (column C j) == identity i j.
    Definition matrix_norm B := largest (below (1 + n)) (fun j => norm1 (1 + n) (column B j)).

    (* The assumptions that Theorems 3.7 and 3.8 share: (3.15), Definition 3.6, and that xbar solves
       the LP and also (3.3) for some epsbar > 0, with multipliers that beta bounds. *)
    Definition scheme mu (eps : nat -> Q) (x : nat -> vector) w xbar epsbar beta :=
      0 < mu < 1 /\ 0 < eps O /\ (forall i, eps (S i) == mu * eps i) /\
      (forall i, approximate (eps i) (x i) (w i)) /\
      0 < epsbar /\ bounded beta 0 xbar /\ bounded beta epsbar xbar.
  End Definitions.

  Definition sigma2 beta := Qmax 1 beta.                                      (* (3.27), squared *)
  Definition eventually (P : nat -> Prop) := exists ibar, forall i, (ibar <= i)%nat -> P i.
  Definition vanishes (a : nat -> Q) := forall e, 0 < e -> eventually (fun i => a i < e).

  Definition equation_3_20 := forall p eps x w0 w,
    exact p eps x w0 -> (exact p eps x w <-> equations p 1 eps x w).

  Definition inequality_3_26 := forall p eps beta xbar x w,
    0 < eps -> bounded p beta eps xbar -> approximate p eps x w ->
    distance2 (n p) x xbar <= sigma2 beta * residual2 p x w / eps.

  (* nu2 is the square of nu. Of (3.16) only its consequence (3.29) is assumed. *)
  Definition theorem_3_7 := forall p mu eps x w xbar epsbar beta nu2 r2,
    scheme p mu eps x w xbar epsbar beta -> 0 <= nu2 < mu ->
    (forall i, residual2 p (x i) (w i) <= nu2 ^ Z.of_nat i * r2) ->
    let error i := distance2 (n p) (x i) xbar in
    least_norm p xbar /\ vanishes error /\
    eventually (fun i => error i <= sigma2 beta * r2 / eps O * (nu2 / mu) ^ Z.of_nat i).

  (* t i stands for the square of xi * eta^(rho^i), which need not be rational. *)
  Definition theorem_3_8 := forall p mu eps x w xbar epsbar beta t,
    scheme p mu eps x w xbar epsbar beta -> vanishes t ->
    (forall i, residual2 p (x i) (w i) <= eps i * t i) ->
    let error i := distance2 (n p) (x i) xbar in
    least_norm p xbar /\ vanishes error /\ eventually (fun i => error i <= sigma2 beta * t i).

  (* False: the two minima in (3.20a) differ. *)
  Definition printed_3_20 := forall p eps x w w', 0 < eps ->
    minimises (fun w => norm1 (m p) (u w)) (exact p eps x) w ->
    minimises (fun w => norm1 (m p) (u w)) (equations p (1#2) eps x) w' ->
    norm1 (m p) (u w) == norm1 (m p) (u w').

  (* False for share = 1/2 and for share = 1, whichever basis of largest norm is taken. *)
  Definition printed_3_22 share := forall p eps x w0,
    0 < eps -> exact p eps x w0 -> ~ (each i under m p, b p i == 0) ->
    exists pick C w, inverts p pick C /\
      (forall pick' C', inverts p pick' C' ->
         matrix_norm p (basis p pick') <= matrix_norm p (basis p pick)) /\
      equations p share eps x w /\ norm1 (m p) (u w) <= matrix_norm p C * right_side p share eps x.
End Section3.
