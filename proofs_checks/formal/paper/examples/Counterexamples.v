(* The three statements that are false as printed. docs/errata.md explains each counterexample. *)
From Reflsn Require Export Instances.

(** * 1. Theorem 2.2, with beta and gamma minimised separately *)

Lemma printed_theorem_2_2_is_false : ~ Section2.printed_theorem_2_2 rationals.
Proof.
  intros H.
  refine (_ (H bound_twice (vec [1]) (vec [0]) (vec [0]) (vec [0]) (vec [1]) (vec [-1]) (vec [0])
               bound_twice_is_convex _ _ _ _ _));
    [intros Hbound%is_at_most_true; now vm_compute in Hbound | calculate .. | | |]; clear H.
  - split; [calculate |]. intros x [Hx _]. specialize (Hx O (or_introl eq_refl)).
    apply le_trans with 1; [calculate |]. unfold Section2.alpha.
    pose proof (norm_inf_nonnegative (Section2.n bound_twice) x).
    enough (1 <= norm1 (Section2.n bound_twice) (Section2.df bound_twice x)
                 / Section2.k bound_twice) by lra.
    apply le_div; [calculate |]. write_out. rewrite abs_of_nonnegative; lra.
  - split; [calculate |]. intros. apply le_trans with 0; [calculate | apply norm1_nonnegative].
  - split; [calculate |]. intros. apply le_trans with 0; [calculate | apply norm1_nonnegative].
Qed.

(** * 2. (3.20), with its stray half: in Example 3.3 at epsilon = 1, the minima are 2 and 3/2 *)

Lemma printed_3_20_is_false : ~ printed_3_20 rationals.
Proof.
  intros H. set (w := pair_of [0; 2] [0; 0]).
  assert (Hw : exact example_3_3 1 (vec [0; 1]) w) by calculate.
  refine (_ (H example_3_3 1 (vec [0; 1]) w (pair_of [0; 3#2] [0; 1#2]) calculated _ _));
    [intros E%eq_le%is_at_most_true; now vm_compute in E | |]; clear H.
  - split; [easy |]. intros w' [H Hlevel]%(equation_3_20_ok _ _ _ _ _ Hw).
    apply le_trans with 2; [calculate |]. spell_out H. write_out_in Hlevel. write_out. lra.
  - split; [calculate |]. intros w' [H Hlevel].
    apply le_trans with (rational (3#2)); [calculate |]. spell_out H. write_out_in Hlevel.
    write_out. lra.
Qed.

(** * 3. (3.22), with the basis of largest norm *)

(* Each basis of the wedge whose norm is at least 20 has an inverse of norm at most 2.101. *)
Lemma inverse_is_small pick C : inverts wedge pick C ->
  rational 20 <= matrix_norm wedge (basis wedge pick) ->
    matrix_norm wedge C <= rational (2101#1000).
Proof.
  intros H Hlarge%is_at_most_true. apply is_at_most_true. revert Hlarge. apply Bool.implb_true_iff.
  revert pick C H.
  apply (every_basis _ _ _ _ (fun norm inverse_norm =>
    implb (is_at_most (rational 20) norm) (is_at_most inverse_norm (rational (2101#1000))))).
  now vm_compute.
Qed.

(* At epsilon = 1 the printed bound is at most 12.606, yet the 1-norm of u is at least 100. *)
Lemma printed_3_22_is_false share : share = 1 / 2 \/ share = 1 -> ~ printed_3_22 rationals share.
Proof.
  intros Hshare H.
  destruct (H wedge 1 (vec [1; 1]) (pair_of [201#2; 199#2; 0] [0; 0]) calculated calculated
              (first_row_shows wedge calculated))
                as (pick & C & w & HC & Hlargest & [Hw Hlevel] & Hbound).
  set (other t := (2 + t)%nat).
  assert (Hnorm : matrix_norm wedge C <= rational (2101#1000)).
  { apply (inverse_is_small pick C HC).
    eapply le_trans; [| apply (Hlargest other (inverse (basis wedge other)))]; calculate. }
  assert (Hside : 0 <= norm1 (1 + n wedge) (right_side wedge share 1 (vec [1; 1])) <= rational 6)
    by (destruct Hshare as [-> | ->]; calculate).
  assert (Hu : norm1 (m wedge) (u w) <= rational 13) by (clear - Hbound Hnorm Hside; nra).
  clear - Hshare Hw Hlevel Hu. revert Hu. spell_out Hw. write_out.
  destruct Hshare as [-> | ->]; write_out_in Hlevel; lra.
Qed.
