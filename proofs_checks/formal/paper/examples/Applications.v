(* The hypotheses of each theorem can hold: each is applied to a program that meets them all. *)
From Reflsn Require Import Instances ErrorBounds Distances Constants.

(** * Section 2, on a program with a curved constraint, at the infeasible point x = 3 *)

Section Curved.
  Notation p := (curved 1). Notation convex := (curved_is_convex 1).
  Notation xbar := (vec [1]). Notation ubar := (vec [1#2]). Notation inside := (vec [1#2]).

  Example lemma_2_1_applies :=
    lemma_2_1_ok p (vec [3]) (vec [1]) xbar ubar convex calculated calculated.
  Example theorem_2_2_applies :=
    theorem_2_2_ok p xbar ubar inside (vec [3]) (vec [1]) convex calculated calculated calculated.
  Example corollary_2_4_applies :=
    corollary_2_4_ok p xbar ubar inside (vec [2]) convex calculated calculated calculated.
  Example theorem_2_5_applies :=
    theorem_2_5_ok p xbar ubar inside inside (vec [2]) (rational (3#4)) (1 / 2) (vec [3]) (vec [1])
      convex calculated calculated calculated calculated
      calculated calculated calculated calculated.
End Curved.

(** * Farkas's lemma and multipliers *)

Example farkas_lemma_applies := farkas_lemma_ok 3%nat 2%nat (A wedge) (c wedge).

(* The ray (1, -1) shows that (0, 1) is not in the cone of (1, 0) and (1, 1). *)
Example outside_the_cone :
  ~ exists u, nonnegative 2 u /\
    equal 2 (vec [0; 1]) (times 2 (transpose (mat [[1; 0]; [1; 1]])) u).
Proof.
  intros H. apply (farkas_lemma_ok 2%nat 2%nat (mat [[1; 0]; [1; 1]]) (vec [0; 1])).
  split; [easy |]. exists (vec [1; -1]). calculate.
Qed.

Example lp_multipliers_applies :=
  lp_multipliers_ok wedge (vec [1; 1]).

Definition bowl := Build_qp _ wedge (mat [[2; 1]; [1; 2]]) 1.

Lemma bowl_is_convex : strongly_convex_qp bowl.
Proof.
  split; [calculate |]. split; [calculate |]. intros d.
  pose proof (square_nonnegative (d 0%nat + d 1%nat)). write_out. lra.
Qed.

Example qp_multipliers_applies :=
  qp_multipliers_ok bowl (vec [1; 1]) bowl_is_convex calculated.
Example theorem_2_2_for_qp_applies :=
  theorem_2_2_for_qp_ok bowl (vec [1; 1]) bowl_is_convex calculated.

(** * Theorems 3.1 and 3.2, on Example 3.3 *)

Definition xhat := vec [1; 1].
Definition xbar := vec [0; 1].
Definition xhat_is_optimal := optimal_by example_3_3 xhat (pair_of [0; 1] [0; 0]) calculated.
Definition xbar_is_optimal := optimal_by example_3_3 xbar (pair_of [0; 1] [0; 0]) calculated.
Definition xbar_at_1 := solved_by example_3_3 1 xbar (pair_of [0; 2] [0; 0]) calculated.
Definition xbar_is_least := is_least_norm example_3_3 1 xbar calculated xbar_is_optimal xbar_at_1.
Definition is_solvable : solvable example_3_3 := ex_intro _ xhat xhat_is_optimal.

Example definition_3_5_applies :=
  definition_3_5_ok example_3_3 1 xhat calculated calculated.
Example equation_3_23_applies :=
  equation_3_23_ok example_3_3 is_solvable.
Example theorem_3_1_applies :=
  theorem_3_1_ok example_3_3 xhat xbar xhat_is_optimal xbar_is_least.
Example inequality_3_8_applies :=
  inequality_3_8_ok example_3_3 xhat xbar 1 xhat_is_optimal xbar_is_least calculated.
Example theorem_3_2_applies :=
  theorem_3_2_ok example_3_3 xhat xbar xhat_is_optimal xbar_is_least.

(** * Remark 3.4, on the wedge, where the first of its conditions holds and so all do *)

Definition apex_is_optimal := optimal_by wedge xhat (pair_of [50; 50; 0] [0; 0]) calculated.
Definition apex_is_least := is_least_norm wedge 1 xhat calculated apex_is_optimal
  (solved_by wedge 1 xhat (pair_of [201#2; 199#2; 0] [0; 0]) calculated).

Example remark_3_4_applies :=
  remark_3_4_ok wedge xhat xhat apex_is_optimal apex_is_least.

Example apex_is_isolated : second_order_sufficient wedge xhat.
Proof.
  exists (pair_of [50; 50; 0] [0; 0]). split; [calculate |]. intros d Hrows _.
  pose proof (Hrows 0%nat calculated calculated) as H0. write_out_in H0.
  pose proof (Hrows 1%nat calculated calculated) as H1. write_out_in H1.
  each_index; lra.
Qed.

(** * The constants, on the tie, with eps0 = 1 and mu = 1/4 *)

Definition middle := vec [2; 4].
Definition tie_has_bases := first_row_shows tie calculated.
Definition middle_is_optimal := optimal_by tie middle (pair_of [1; 0] [0; 0]) calculated.
Definition middle_at_half := solved_by tie (1 / 2) middle (pair_of [0; 0] [0; 0]) calculated.
Definition middle_is_least :=
  is_least_norm tie (1 / 2) middle calculated middle_is_optimal middle_at_half.
Definition tie_at_1 := solved_by tie 1 (vec [1; 2]) (pair_of [0; 0] [0; 0]) calculated.

Example K_is_7 : largest_inverse_norm tie (rational 7).
Proof.
  set (pick t := nth t [0; 1; 3]%nat O). exists (inverse (basis tie pick)).
  assert (E : matrix_norm tie (inverse (basis tie pick)) = rational 7) by calculate.
  split; [split; [exists pick; calculate |] | easy]. intros C [pick' HC]. rewrite E.
  apply is_at_most_true.
  revert pick' C HC. apply (every_basis _ _ _ _ (fun _ norm => is_at_most norm (rational 7))).
  now vm_compute.
Qed.

Example beta_bar_is_1281 :
  tau tie 1 (1 / 2) origin = rational 12 /\
  beta_bar tie (rational 7) (rational 12) 1 (1 / 2) middle = rational 1281.
Proof. calculate. Qed.

Example equation_3_20_applies :=
  equation_3_20_ok tie 1 (vec [1; 2]) (pair_of [0; 0] [0; 0]) (pair_of [1; 0] [1; 2]) calculated.
Example equation_3_21_applies :=
  equation_3_21_ok tie 1 _ 1 0 tie_has_bases calculated tie_at_1 calculated calculated.
Example inequality_3_22_applies :=
  inequality_3_22_ok tie tie_has_bases.
Example inequality_3_24_applies :=
  inequality_3_24_ok tie 1 (1 / 2) origin 1 _ calculated calculated calculated tie_at_1.
Example inequality_3_25_applies :=
  inequality_3_25_ok tie _ 1 (1 / 2) middle origin 1
    tie_has_bases K_is_7 calculated middle_is_least calculated middle_at_half calculated.

Definition quarter := rational (1#4).
Definition eps i := quarter ^ i.

Lemma is_schedule : schedule quarter eps.
Proof. split; [calculate |]. split; [calculate | reflexivity]. Qed.

(* Up to epsbar, the least multiplier is u = (1 - 2 eps, 0). *)
Lemma tie_least_size e w :
  exact tie e middle w /\ size tie w = 1 - 2 * e -> least_size tie e (1 - 2 * e).
Proof.
  intros [Hw E]. exists middle, w. split; [split; [easy |] | easy]. intros w' [H _].
  rewrite E. clear E. unfold size. spell_out H. write_out. lra.
Qed.

Lemma tie_least_sizes : each i under 2, least_size tie (eps i) (nth i [0; 1 - 2 * eps 1] 0).
Proof.
  each_index; [| apply (tie_least_size _ (pair_of [1#2; 0] [0; 0])); calculate].
  exists (vec [1; 2]), (pair_of [0; 0] [0; 0]). split; [split |]; [calculate | | calculate].
  intros w _. apply le_trans with 0; [calculate |]. unfold size.
  pose proof (norm1_nonnegative (m tie) (u w)). pose proof (norm1_nonnegative (n tie) (v w)). lra.
Qed.

Example least_size_exists_applies :=
  least_size_exists_ok tie 1 (ex_intro _ _ middle_is_optimal) calculated.
(* Here beta* = max(0, 1/2, 1). *)
Example sharp_constant_applies :=
  sharp_constant_ok tie quarter eps middle 1%nat _ _ is_schedule middle_is_least
    (solved_by tie (eps 1) middle (pair_of [1#2; 0] [0; 0]) calculated)
    tie_least_sizes (tie_least_size 0 (pair_of [1; 0] [0; 0]) calculated).

(** * The schemes, on Example 3.3, with iterates that are never exact *)

Definition iterate i : vector := fun j => nth j [0; 1 + eps i * eps i] 0.
Definition duals i := {| u j := nth j [0; 1 + eps i * (1 + eps i * eps i)] 0; v := origin |}.

Lemma eps_in_range i : 0 < eps i <= 1.
Proof.
  exact (conj (schedule_is_positive is_schedule i)
    (schedule_decreases is_schedule O i (Nat.le_0_l i))).
Qed.

Lemma is_approximate i : approximate example_3_3 (eps i) (iterate i) (duals i).
Proof.
  pose proof (eps_in_range i). unfold iterate, duals. set (e := eps i) in *. clearbody e.
  repeat split; each_index; write_out; nra.
Qed.

Lemma residual_is_small i :
  residual2 example_3_3 (iterate i) (duals i) <= eps i * (rational 3 * eps i).
Proof.
  pose proof (eps_in_range i). unfold iterate, duals. set (e := eps i) in *. clearbody e.
  assert (0 <= e * e <= 1) by nra. assert (0 <= e * (1 + e * e) <= 2) by nra.
  unfold residual2. rewrite !no_violation by (each_index; write_out; lra).
  rewrite abs_of_nonnegative; write_out; nra.
Qed.

Lemma residual_is_linear i :
  residual2 example_3_3 (iterate i) (duals i) <= (quarter * quarter) ^ i * rational 3.
Proof. eapply le_trans; [apply residual_is_small |]. rewrite power_mul. unfold eps. lra. Qed.

Lemma bounded_at_1 : bounds_multipliers example_3_3 2 1.
Proof. exists xbar, (pair_of [0; 2] [0; 0]). calculate. Qed.

Example inequality_3_26_applies :=
  inequality_3_26_ok example_3_3 1 2 xbar (iterate 0) (duals 0)
    calculated xbar_at_1 bounded_at_1 calculated.
Example theorem_3_7_applies :=
  theorem_3_7_ok example_3_3 quarter eps iterate duals (quarter * quarter) (rational 3)
    rationals_are_archimedean is_solvable is_schedule is_approximate calculated
      (or_intror residual_is_linear).
Example theorem_3_8_applies :=
  theorem_3_8_ok example_3_3 quarter eps iterate duals (fun i => rational 3 * eps i)
    rationals_are_archimedean is_solvable is_schedule is_approximate
    (geometric_vanishes _ quarter rationals_are_archimedean calculated) residual_is_small.
