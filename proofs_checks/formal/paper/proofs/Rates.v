(* (3.26), and the rates of Theorems 3.7 and 3.8. *)
From Reflsn Require Export Perturbation.

Section Rates.
  Context {F : ordered_field}.

  Lemma exact_has_no_residual p eps x w : exact p eps x w -> residual2 p x w = 0.
  Proof.
    intros (_ & [? ?] & ? & ?). unfold residual2.
    rewrite !no_violation, abs_of_nonnegative; easy || lra.
  Qed.

  Lemma inequality_3_26_ok : inequality_3_26 F.
  Proof.
    intros p eps beta xbar x w Heps Hxbar Hbound H.
    apply (bound_at _ _ _ xbar) in Hbound as (wbar & (Hbar & Hfeasible & Cv & Cu) & Hsize);
      [| lra | easy].
    apply le_div; [easy |]. rewrite distance2_expanded.
    destruct (le_maximum 1 beta) as [Hone Hbeta]. fold (sigma2 beta) in Hone, Hbeta.
    pose proof (norm1_nonnegative (m p) (u wbar)). pose proof (norm1_nonnegative (n p) (v wbar)).
    pose proof Hbar as (Hu & Hv & _). unfold size in Hsize.
    pose proof (weighed_violation _ _ (neg (slack p x)) (sigma2 beta) Hu ltac:(lra)) as Hrows.
    pose proof (weighed_violation _ _ (neg x) (sigma2 beta) Hv ltac:(lra)) as Hsigns.
    rewrite dot_neg in Hrows, Hsigns. unfold residual2.
    set (gap := dot _ x (v w) + _). assert (Hgap : gap <= sigma2 beta * abs gap)
      by (clear - Hone; pose proof (le_abs gap); pose proof (abs_nonnegative gap); nra).
    pose proof (stationary _ _ _ _ x H). pose proof (stationary _ _ _ _ xbar H).
    pose proof (stationary _ _ _ _ x Hbar) as Hcross. pose proof (stationary _ _ _ _ xbar Hbar).
    rewrite (dot_comm _ xbar x), (dot_comm _ x (v wbar)) in Hcross.
    pose proof (weighed_slacks _ _ _ _ H Hfeasible). unfold gap in Hgap at 1. lra.
  Qed.

  Section Schedule.
    Context {mu eps} (H : schedule mu eps).

    (* (3.28) *)
    Lemma schedule_is_geometric i : eps i = eps O * mu ^ i.
    Proof.
      destruct H as (_ & _ & Hstep). induction i as [| i IH]; simpl; [| rewrite Hstep, IH]; lra.
    Qed.

    Lemma schedule_is_positive i : 0 < eps i.
    Proof.
      destruct H as ([? _] & ? & Hstep). induction i; [| rewrite Hstep]; auto using mul_positive.
    Qed.

    Lemma schedule_decreases i j : (i <= j)%nat -> eps j <= eps i.
    Proof.
      destruct H as (? & _ & Hstep). induction 1 as [| j]; [lra |]. rewrite Hstep.
      pose proof (schedule_is_positive j). nra.
    Qed.

    Lemma schedule_vanishes : archimedean F -> vanishes eps.
    Proof.
      intros HF e He.
      destruct (geometric_vanishes (eps O) mu HF ltac:(destruct H; lra) e He) as [i0 ?].
      exists i0. intros i. rewrite schedule_is_geometric. auto.
    Qed.

    Lemma bounds_along_schedule p xbar ibar beta :
      optimal p xbar -> perturbed_optimal p (eps ibar) xbar ->
      bounds_multipliers p beta 0 -> (each i under 1 + ibar, bounds_multipliers p beta (eps i)) ->
      forall i, bounds_multipliers p beta (eps i).
    Proof.
      intros ? ? ? Hfirst i. destruct (le_lt_dec ibar i); [| apply Hfirst; index].
      apply (bounds_between p beta (eps ibar) _ xbar);
        auto using schedule_is_positive, schedule_decreases.
      apply Hfirst. index.
    Qed.

    Lemma some_bound p xbar ibar : optimal p xbar -> perturbed_optimal p (eps ibar) xbar ->
      exists beta, forall i, bounds_multipliers p beta (eps i).
    Proof.
      intros Hbar Hstill.
      assert (Hone : forall e, 0 <= e -> exists beta, bounds_multipliers p beta e).
      { intros e He.
      destruct (perturbed_exists p e (ex_intro _ _ Hbar) He) as [x [w ?]%perturbed_iff]; [| easy].
        exists (size p w), x, w. auto using le_refl. }
      assert (Hfirst : forall count, exists beta,
        bounds_multipliers p beta 0 /\ each i under count, bounds_multipliers p beta (eps i)).
      { induction count as [| i (beta & ? & ?)];
        [destruct (Hone 0 (le_refl 0)) as [beta ?]; now exists beta |].
        destruct (Hone (eps i)) as [next ?]; [apply less_iff, schedule_is_positive |].
        exists (maximum beta next). destruct (le_maximum beta next).
        split; [| apply each_last; split]; eauto using larger_bound. }
      destruct (Hfirst (1 + ibar)%nat) as (beta & ? & ?). eauto using bounds_along_schedule.
    Qed.
  End Schedule.

  Lemma theorem_3_8_ok : theorem_3_8 F.
  Proof.
    intros p mu eps x w t HF Hp Hschedule Hw Ht Hr.
    destruct (equation_3_23_ok p Hp) as (xbar & Hbar & epsbar & Hpositive & Hsmall).
    destruct (schedule_vanishes Hschedule HF epsbar Hpositive) as [ibar Hibar].
    assert (Hstill : forall i, (ibar <= i)%nat -> perturbed_optimal p (eps i) xbar).
    { intros i ?%Hibar. apply Hsmall. pose proof (schedule_is_positive Hschedule i). lra. }
    assert (Hrate : forall beta, (forall i, bounds_multipliers p beta (eps i)) ->
      forall i, perturbed_optimal p (eps i) xbar ->
        distance2 (n p) (x i) xbar <= sigma2 beta * t i).
    { intros beta Hbeta i ?.
    pose proof (schedule_is_positive Hschedule i).
      eapply le_trans; [now apply (inequality_3_26_ok p (eps i) beta) |]. apply div_le; [easy |].
      specialize (Hr i). assert (1 <= sigma2 beta) by apply le_maximum. nra. }
    destruct (some_bound Hschedule p xbar ibar) as [beta Hbeta]; [apply Hbar | auto |].
    exists xbar. split; [easy |]. split; [| split; [now exists ibar | eauto]].
    apply (vanishes_below (sigma2 beta) _ t); [| exists ibar; auto | easy].
    assert (1 <= sigma2 beta) by apply le_maximum. lra.
  Qed.

  Lemma theorem_3_7_ok : theorem_3_7 F.
  Proof.
    intros p mu eps x w nu2 r2 HF Hp Hschedule Hw Hnu residual Hresidual.
    assert (Henvelope : forall i, residual i <= nu2 ^ i * r2).
    { destruct Hresidual as [[-> Hstep] |]; [| easy].
      induction i; simpl; [lra |]. specialize (Hstep i). nra. }
    clear Hresidual. pose proof Hschedule as (Hmu & Heps & _).
    apply (theorem_3_8_ok p mu eps x w); auto.
    - apply geometric_vanishes; [easy |]. rewrite <- (div_mul nu2 mu) in Hnu by lra.
      revert Hnu. generalize (nu2 / mu). nra.
    - intros i. apply (le_trans _ _ _ (Henvelope i)), eq_le.
      rewrite (schedule_is_geometric Hschedule i).
      rewrite <- (div_mul nu2 mu) at 1 by lra. rewrite <- (div_mul r2 (eps O)) at 1 by lra.
      rewrite power_mul. lra.
  Qed.
End Rates.
