(* The three statements that are false as printed. docs/errata.md explains each counterexample. *)
From Reflsn Require Export Instances Rates.

(** * 1. Theorem 2.2, with beta and gamma minimised separately *)

Lemma printed_theorem_2_2_is_false : ~ Section2.printed_theorem_2_2.
Proof.
  intros H.
  refine (_ (H bound_twice (vec [1]) (vec [0]) (vec [0]) (vec [0]) (vec [1]) (vec [-1]) (vec [0])
               bound_twice_is_convex _ _ _ _ _));
    [intros Hbound; now apply Hbound | calculate .. | | |].
  - split; [calculate |]. intros x [Hx _]. specialize (Hx O (or_introl eq_refl)).
    apply Qle_trans with 1; [easy |]. unfold Section2.alpha. pose proof (norm_inf_nonnegative 1 x).
    assert (1 <= norm1 1 (fun _ => x O + 1) / 1);
      [| cbn [Section2.n Section2.k Section2.df bound_twice]; lra].
    apply Qle_shift_div_l; [easy |]. unfold norm1. cbn [sum seq]. rewrite Qabs_pos; lra.
  - split; [calculate |]. intros. apply Qle_trans with 0; [easy | apply norm1_nonnegative].
  - split; [calculate |]. intros. apply Qle_trans with 0; [easy | apply norm1_nonnegative].
Qed.

Import Section3.

(* The conditions (3.11) and (3.20) of a small LP, as hypotheses for lra. *)
Ltac spell_out H :=
  destruct H as ((Hu & Hv & Hx) & Hlevel);
  pose proof (Hx 0%nat ltac:(simpl; auto)); pose proof (Hx 1%nat ltac:(simpl; auto));
  pose proof (Hv 0%nat ltac:(simpl; auto)); pose proof (Hv 1%nat ltac:(simpl; auto));
  pose proof (Hu 0%nat ltac:(simpl; auto)); pose proof (Hu 1%nat ltac:(simpl; auto));
  try pose proof (Hu 2%nat ltac:(simpl; now auto)); clear Hu Hv Hx;
  cbv [level dot column norm1 sum seq n m A b c vec mat nth example_3_3 wedge] in *.

(** * 2. (3.20), with its stray half: in Example 3.3 at epsilon = 1, the minima are 2 and 3/2 *)

Lemma printed_3_20_is_false : ~ printed_3_20.
Proof.
  intros H. set (w := pair_of [0; 2] [0; 0]).
  assert (Hw : exact example_3_3 1 (vec [0; 1]) w) by calculate.
  refine (_ (H example_3_3 1 (vec [0; 1]) w (pair_of [0; 3#2] [0; 1#2]) eq_refl _ _));
    [easy | |]; clear H.
  - split; [easy |]. intros w' H%(equation_3_20_ok _ _ _ _ _ Hw). apply Qle_trans with 2; [easy |].
    spell_out H. rewrite !Qabs_pos; lra.
  - split; [calculate |]. intros w' H. apply Qle_trans with (3#2); [easy |].
    spell_out H. rewrite !Qabs_pos; lra.
Qed.

(** * 3. (3.22), with the basis of largest norm *)

(* Cramer's rule for three columns. *)
Definition adjugate (B : matrix) : matrix := fun i j =>
  let at_ r s := B (Nat.modulo (j + r) 3) (Nat.modulo (i + s) 3) in
  at_ 1%nat 1%nat * at_ 2%nat 2%nat - at_ 1%nat 2%nat * at_ 2%nat 1%nat.
Definition determinant (B : matrix) := dot 3 (B O) (column (adjugate B) O).

Lemma cramer (B C : matrix) :
  (each j under 3, each i under 3, dot 3 (B i) (column C j) == identity i j) ->
  each j under 3, each i under 3, C i j == adjugate B i j / determinant B.
Proof.
  intros H. set (BC i j := dot 3 (B i) (column C j)).
  assert (Hdet : determinant B * determinant C == 1).
  { transitivity (determinant BC); [cbv -[Qplus Qmult Qminus Qeq]; ring |].
    cbv -[Qplus Qmult Qminus Qeq BC]. unfold BC. rewrite !H by (simpl; auto). easy. }
  intros j Hj i Hi.
  assert (determinant B * C i j == dot 3 (adjugate B i) (column BC j))
    by (destruct Hi as [<- | [<- | [<- | []]]]; cbv -[Qplus Qmult Qminus Qeq]; ring).
  assert (dot 3 (adjugate B i) (column BC j) == adjugate B i j).
  { unfold dot, column, BC. cbn [sum seq]. rewrite !H by (simpl; auto).
    destruct Hj as [<- | [<- | [<- | []]]]; unfold identity; cbn [Nat.eqb]; ring. }
  assert (~ determinant B == 0) by nra. apply (Qmult_inj_l _ _ (determinant B)); [easy |].
  rewrite Qmult_div_r by easy. lra.
Qed.

(* Each basis of the wedge whose norm is at least 20 has an inverse of norm at most 2.101. *)
Lemma inverse_is_small pick C : inverts wedge pick C ->
  20 <= matrix_norm wedge (basis wedge pick) -> matrix_norm wedge C <= 2101 # 1000.
Proof.
  intros H Hlarge. pose proof (cramer (basis wedge pick) C (fun j Hj => proj2 (H j Hj))) as HC.
  set (small pick := let B := basis wedge pick in
    negb (Qle_bool 20 (matrix_norm wedge B)) ||
    Qle_bool (matrix_norm wedge (fun i j => adjugate B i j / determinant B)) (2101 # 1000)).
  assert (Hsmall : small (fun t => nth t [pick 0; pick 1; pick 2]%nat O) = true).
  { destruct (H 0%nat) as [H0 _], (H 1%nat) as [H1 _], (H 2%nat) as [H2 _]; try calculate.
    revert H0 H1 H2. generalize (pick 0%nat) (pick 1%nat) (pick 2%nat). intros i j k Hi Hj Hk.
    revert k Hk. apply forallb_forall. revert j Hj. apply forallb_forall.
    revert i Hi. apply forallb_forall. now vm_compute. }
  assert (Hpick : small pick = true)
    by (revert Hsmall;
      cbv -[Qplus Qmult Qminus Qdiv Qabs Qmax Qle_bool stacked negb orb]; exact id).
  apply Qle_bool_iff in Hlarge. unfold small in Hpick. rewrite Hlarge in Hpick.
  apply Qle_bool_iff in Hpick. apply largest_le; [easy |]. intros j Hj.
  eapply Qle_trans; [| exact Hpick]. eapply Qle_trans; [| apply (le_largest _ _ j Hj)].
  apply sum_le. intros i Hi. unfold column. rewrite (HC j Hj i Hi). apply Qle_refl.
Qed.

(* At epsilon = 1 the printed bound is at most 12.606, yet the 1-norm of u is at least 100. *)
Lemma printed_3_22_is_false share : share = 1#2 \/ share = 1 -> ~ printed_3_22 share.
Proof.
  intros Hshare H.
  destruct (H wedge 1 (vec [1; 1]) (pair_of [201#2; 199#2; 0] [0; 0]))
    as (pick & C & w & HC & Hlargest & Hw & Hbound);
    [calculate | calculate | intros Hb; discriminate (Hb O (or_introl eq_refl)) |].
  set (other t := (2 + t)%nat). set (B := basis wedge other).
  assert (Hnorm : matrix_norm wedge C <= 2101 # 1000).
  { apply (inverse_is_small pick C HC). eapply Qle_trans;
      [| apply (Hlargest other (fun i j => adjugate B i j / determinant B))]; calculate. }
  assert (0 <= right_side wedge share 1 (vec [1; 1]) <= 6)
    by (destruct Hshare as [-> | ->]; calculate).
  assert (Hu13 : norm1 (m wedge) (u w) <= 13) by nra. clear - Hshare Hw Hu13.
  destruct Hshare as [-> | ->]; spell_out Hw; rewrite !Qabs_pos in Hu13; lra.
Qed.
