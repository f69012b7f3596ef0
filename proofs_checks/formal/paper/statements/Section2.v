(* Section 2 of the paper: minimise f(x) subject to x >= 0 and g(x) <= 0. Numbers in brackets are
   the paper's. Results.v pairs each statement with its proof. *)
From Reflsn Require Export OrderedField.

(* df is the gradient of f, and dg x i that of g_i at x. The values of f play no part. *)
Record program {F : ordered_field} := {
  n : nat; m : nat; k : number;
  df : vector -> vector; g : vector -> vector; dg : vector -> matrix }.

Section Definitions.
  Context {F : ordered_field} (p : program).
  Notation n := (n p). Notation m := (m p). Notation k := (k p).
  Notation df := (df p). Notation g := (g p). Notation dg := (dg p).

  (* f is strongly convex, and each g_i lies above its tangents. *)
  Definition strongly_convex :=
    0 < k /\
    (forall x y, k * distance2 n y x <= dot n (df y -- df x) (y -- x)) /\                (* (1.2) *)
    (forall x y, each i under m, g x i + dot n (dg x i) (y -- x) <= g y i).

  (* The gradient in x of the Lagrangian f(x) + u g(x). *)
  Definition dL x u : vector := fun j => df x j + times m (transpose (dg x)) u j.
  Definition S x := nonnegative n x /\ nonnegative m (neg (g x)).                        (* (1.1) *)
  Definition T x u := nonnegative m u /\ nonnegative n (dL x u).                         (* (2.1) *)
  Definition KKT x u := S x /\ T x u /\ dot n x (dL x u) = 0 /\ dot m u (g x) = 0.       (* (2.2) *)
  Definition slater x := (each j under n, 0 < x j) /\ (each i under m, g x i < 0).       (* (2.6) *)
  Definition alpha x0 := norm_inf n x0 + norm1 n (df x0) / k.                           (* (2.16) *)
  Definition gap x u := dot n x (dL x u) - dot m u (g x).
  Definition bracket alpha beta gamma x u :=                                             (* (2.7) *)
    gap x u + alpha * norm1 n (plus_part (neg (dL x u)))
    + beta * norm_inf m (plus_part (g x)) + gamma * norm_inf n (plus_part (neg x)).
End Definitions.

Section Statements.
  Context (F : ordered_field).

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
End Statements.
