(* The hypotheses of each theorem can hold: each is applied to a program that meets them all. *)
From Reflsn Require Import Soundness ErrorBounds Rates Instances.

Local Notation calculated := ltac:(calculate) (only parsing).

(** * The checker accepts a certificate of each kind *)

Section Accepted.
  Import Certificates.

  (* Minimise c(x + y) + (x + y)^2 q / 2 with x + y >= 2 and 0 <= x, y <= top. *)
  Definition pair_model c q top := {|
    columns := 2; rows := 1; maximize := false; offset := 0; c := [(0%nat, c); (1%nat, c)];
    P := scale q (outer [(0%nat, 1); (1%nat, 1)] [(0%nat, 1); (1%nat, 1)]);
    A _ := [(0%nat, 1); (1%nat, 1)];
    lo _ := Some 0; hi _ := top; row_lo _ := Some 2; row_hi _ := None |}.

  Definition evidence_with y S := {|
    dual := Some (vec [y]); epsilon := Some 1; perturbed_dual := Some (vec [y + 1]);
    curvature := Some (vec []); unique_dual := vec [y + 1]; unique_curvature := vec [];
    farkas := Some (vec [1]); start := Some (vec [1; 1]); ray := Some (vec [1; 0]);
    direction := vec [1; 0]; suggest_squares _ := S;
    suggest_elimination _ _ := {| steps := []; isolating j := Pos.of_succ_nat j |} |}.

  Definition middle := vec [1; 1].

  Example singular_qp :=
    check_ok (pair_model 1 1 None) (evidence_with 3 [(1, [(0%nat, 1); (1%nat, 1)])])
      (Optimum middle 4 (below 2) (Second (vec [2; 0]))) eq_refl.
  Example unique_lp :=
    check_ok (pair_model 1 0 (Some 1)) (evidence_with 1 [])
      (Optimum middle 2 (below 2) Unique) eq_refl.
  Example infeasible_lp :=
    check_ok (pair_model 1 0 (Some 0)) (evidence_with 0 []) Infeasible eq_refl.
  Example unbounded_lp :=
    check_ok (pair_model (-1) 0 None) (evidence_with 0 []) Unbounded eq_refl.
  (* Both columns are at their upper bound, so each y >= 1 is an optimal dual. *)
  Example least_dual :=
    check_ok (pair_model 1 0 (Some 1)) (evidence_with 1 [])
      (LeastDual middle (vec [1]) (fun _ => true)) eq_refl.
End Accepted.

(** * Section 2, on a program with a curved constraint, at the infeasible point x = 3 *)

Section Curved.
  Notation xbar := (vec [1]). Notation ubar := (vec [1#2]). Notation inside := (vec [1#2]).

  Example lemma_2_1_applies :=
    lemma_2_1_ok curved (vec [3]) (vec [1]) xbar ubar curved_is_convex calculated calculated.
  Example theorem_2_2_applies :=
    theorem_2_2_ok curved xbar ubar inside (vec [3]) (vec [1])
      curved_is_convex calculated calculated calculated.
  Example corollary_2_4_applies :=
    corollary_2_4_ok curved xbar ubar inside (vec [2])
      curved_is_convex calculated calculated calculated.
  Example theorem_2_5_applies :=
    theorem_2_5_ok curved xbar ubar inside inside (vec [2]) (3#4) (1#2) (vec [3]) (vec [1])
      curved_is_convex calculated calculated calculated calculated
      calculated calculated calculated calculated.
End Curved.

(** * Section 3, on Example 3.3, with iterates that are never exact *)

Import Section3.

Definition xbar := vec [0; 1].
Definition eps i := (1#4) ^ Z.of_nat i.
Definition iterate i := vec [0; 1 + eps i * eps i].
Definition prices i := pair_of [0; 1 + eps i * (1 + eps i * eps i)] [0; 0].

Lemma eps_in_range i : 0 < eps i <= 1.
Proof. unfold eps. induction i; [easy | rewrite power_succ; lra]. Qed.

Lemma bounded_at_1 : bounded example_3_3 2 1 xbar.
Proof. exists (pair_of [0; 2] [0; 0]). calculate. Qed.

Lemma is_scheme : scheme example_3_3 (1#4) eps iterate prices xbar 1 2.
Proof.
  split; [easy |]. split; [easy |]. split; [intros; apply power_succ |].
  split; [| split; [easy | split; [| apply bounded_at_1]]];
    [| exists (pair_of [0; 1] [0; 0]); calculate].
  intros i. pose proof (eps_in_range i). unfold iterate, prices. set (e := eps i) in *. clearbody e.
  repeat split; intros j [<- | [<- | []]]; cbv -[Qplus Qmult Qminus Qle Qeq]; nra.
Qed.

Lemma residual_is_small i : residual2 example_3_3 (iterate i) (prices i) <= 3 * eps i * eps i.
Proof.
  pose proof (eps_in_range i). unfold iterate, prices. set (e := eps i) in *. clearbody e.
  assert (0 <= e * e <= 1) by nra. assert (0 <= e * (1 + e * e) <= 2) by nra.
  assert (Hmet : forall y, nonnegative 2 y -> norm_inf 2 (plus_part (neg y)) <= 0).
  { intros y Hy. apply largest_le; [easy |]. intros j ?%Hy. unfold plus_part, neg.
    now rewrite Q.max_r by lra. }
  apply Qle_trans with (3 * e * e + 0 + 0); [| lra]. repeat apply Qplus_le_compat.
  - apply Qabs_Qle_condition. cbv -[Qplus Qmult Qminus Qopp Qle]. nra.
  - apply Hmet. intros j [<- | [<- | []]]; cbv -[Qplus Qmult Qminus Qle]; lra.
  - apply Hmet. intros j [<- | [<- | []]]; cbv -[Qplus Qmult Qminus Qle]; lra.
Qed.

Lemma residual_is_linear i :
  residual2 example_3_3 (iterate i) (prices i) <= (1#16) ^ Z.of_nat i * 3.
Proof.
  eapply Qle_trans; [apply residual_is_small |]. change (1#16) with ((1#4) * (1#4)).
  rewrite Qpower.Qmult_power. unfold eps. lra.
Qed.

Example equation_3_20_applies :=
  equation_3_20_ok example_3_3 1 xbar (pair_of [0; 2] [0; 0]) (prices 0) calculated.
Example inequality_3_26_applies :=
  inequality_3_26_ok example_3_3 1 2 xbar (iterate 0) (prices 0) calculated bounded_at_1 calculated.
Example theorem_3_7_applies :=
  theorem_3_7_ok _ _ _ _ _ _ _ _ (1#16) 3 is_scheme calculated residual_is_linear.
Example theorem_3_8_applies :=
  theorem_3_8_ok _ _ _ _ _ _ _ _ (fun i => 3 * eps i) is_scheme
    (geometric_vanishes 3 (1#4) calculated)
    ltac:(intros i; pose proof (residual_is_small i); cbv beta; lra).
