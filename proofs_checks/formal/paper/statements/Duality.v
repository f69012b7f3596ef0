(* What the paper takes from the theory of linear and quadratic programs, and Theorem 2.2 for a QP
   with nothing assumed of its solution. Results.v pairs each statement with its proof. *)
From Reflsn Require Section2.
From Reflsn Require Export Section3.

(* Minimise cx + xPx/2 subject to Ax >= b and x >= 0. *)
Record qp {F : ordered_field} := { linear_part :> lp; P : matrix; modulus : number }.

Section Definitions.
  Context {F : ordered_field} (p : qp).
  Notation n := (n p).

  Definition strongly_convex_qp :=
    0 < modulus p /\ (each i under n, each j under n, P p i j = P p j i) /\
    forall d, modulus p * dot n d d <= dot n d (times n (P p) d).
  Definition qp_optimal :=
    minimises (fun x => dot n (c p) x + dot n x (times n (P p) x) / 2) (feasible p).

  (* The QP in the form (1.1), with g(x) = b - Ax. *)
  Definition as_program := {|
    Section2.n := n; Section2.m := m p; Section2.k := modulus p;
    Section2.df x j := times n (P p) x j + c p j;
    Section2.g x := neg (slack p x); Section2.dg _ i := neg (A p i) |}.
End Definitions.

Section Statements.
  Context (F : ordered_field).

  (* For a matrix A of m rows and n columns, just one of the two systems has a solution. *)
  Definition farkas_lemma := forall m n A c,
    let in_the_cone := exists u, nonnegative m u /\ equal n c (times m (transpose A) u) in
    let separated := exists x, nonnegative m (times n A x) /\ dot n c x < 0 in
    (in_the_cone \/ separated) /\ ~ (in_the_cone /\ separated).

  (* The optima of an LP are its feasible points that have multipliers. *)
  Definition lp_multipliers := forall p x, optimal p x <-> exists w, exact p 0 x w.

  (* A feasible, strongly convex QP has one optimum, and it is the point that has multipliers. *)
  Definition qp_multipliers := forall (p : qp) x0, strongly_convex_qp p -> feasible p x0 ->
    (exists xbar, the_only (n p) (qp_optimal p) xbar) /\
    (forall x, qp_optimal p x <-> exists u, Section2.KKT (as_program p) x u).

  (* The solution exists, W is not empty, and (2.7) holds with each pair of W. *)
  Definition theorem_2_2_for_qp := forall (p : qp) x0, strongly_convex_qp p -> feasible p x0 ->
    let q := as_program p in
    exists xbar, the_only (n p) (qp_optimal p) xbar /\ (exists ubar, Section2.KKT q xbar ubar) /\
      forall ubar x u, Section2.KKT q xbar ubar -> nonnegative (m p) u ->
        let beta := norm1 (m p) ubar in
        let gamma := norm1 (n p) (Section2.dL q xbar ubar) in
        modulus p * distance2 (n p) x xbar <=
        Section2.bracket q (Section2.alpha q x0) beta gamma x u.
End Statements.
