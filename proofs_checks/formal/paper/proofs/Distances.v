(* Theorems 3.1 and 3.2, and Remark 3.4: how far any solution can be from that of least norm. *)
From Reflsn Require Export Perturbation.

Section ImprovedDual.
  Context {F : ordered_field} (p : lp) (xhat : vector).
  Notation n := (n p). Notation m := (m p).
  Notation cost eps := (fun j => eps * xhat j + c p j).

  (* (3.7) is the dual of the LP with the cost c + eps xhat. *)
  Lemma improved_dual_value eps z : minimises (dot n (cost eps)) (feasible p) z ->
    (exists u, improved_dual p xhat eps u) /\
    forall u, improved_dual p xhat eps u -> dot m (b p) u = eps * dot n xhat z + dot n (c p) z.
  Proof.
    intros (w & Hw & Hz & ? & ?)%multipliers_exist. rewrite <- dot_scaled_l, <- dot_plus_l.
    assert (Hweak : forall y, nonnegative m y /\
        (each j under n, times m (transpose (A p)) y j <= c p j + eps * xhat j) ->
        dot m (b p) y <= dot n (cost eps) z).
    { intros y [Hy Hbelow].
      assert (Hdual : dual_feasible p (cost eps)
                        {| u := y; v := cost eps -- times m (transpose (A p)) y |})
        by (split; [easy |]; split; intros j ?%Hbelow; cbn [u v]; lra).
      rewrite (duality_gap _ _ _ z Hdual). pose proof (weighed_slacks _ _ _ _ Hdual Hz).
      cbn [u v] in *. lra. }
    pose proof (duality_gap _ _ _ z Hw) as Hgap.
    assert (Hbest : improved_dual p xhat eps (u w)).
    { destruct Hw as (Hu & Hv & Hsum). split; [split; [easy |] | intros y ?%Hweak; lra].
      intros j Hj. specialize (Hv j Hj). specialize (Hsum j Hj). lra. }
    split; [eauto |]. intros y [?%Hweak Hy]. specialize (Hy _ (proj1 Hbest)). lra.
  Qed.

  Lemma improved_bound_is eps y s : 0 < eps -> dot m (b p) y = eps * s + dot n (c p) xhat ->
    improved_bound2 p xhat eps y = dot n xhat xhat - s.
  Proof.
    intros ? H. unfold improved_bound2. f_equal.
    apply le_antisym; [apply div_le | apply le_div]; lra.
  Qed.

  Lemma same_value z : optimal p xhat -> optimal p z -> dot n (c p) z = dot n (c p) xhat.
  Proof. intros [? ?] [? ?]. auto using le_antisym. Qed.

  Lemma products_nonnegative z : optimal p xhat -> feasible p z -> 0 <= dot n xhat z.
  Proof. intros H Hz. apply dot_nonnegative; [apply H | apply Hz]. Qed.

  Lemma distance_from_least_norm xbar : optimal p xhat -> least_norm p xbar ->
    distance2 n xhat xbar <= dot n xhat xhat - dot n xhat xbar.
  Proof.
    intros Hhat [_ H]%least_norm_principle. apply H in Hhat.
    rewrite distance2_expanded, (dot_comm n xhat xbar). lra.
  Qed.
End ImprovedDual.

Section Results.
  Context {F : ordered_field}.

  Lemma theorem_3_1_ok : theorem_3_1 F.
  Proof.
    intros p xhat xbar Hhat Hbar. pose proof (distance_from_least_norm p xhat xbar Hhat Hbar).
    pose proof (products_nonnegative p xhat xbar Hhat (proj1 (proj1 Hbar))). lra.
  Qed.

  Lemma inequality_3_8_ok : inequality_3_8 F.
  Proof.
    intros p xhat xbar eps Hhat Hbar Heps. set (g j := eps * xhat j + c p j).
    assert (Hg : forall z, dot (n p) g z = eps * dot (n p) xhat z + dot (n p) (c p) z)
      by (intros; unfold g; now rewrite dot_plus_l, dot_scaled_l).
    assert (Hfloor : forall z, feasible p z -> dot (n p) (c p) xhat <= dot (n p) g z).
    { intros z Hz. rewrite Hg. pose proof (products_nonnegative p xhat z Hhat Hz). apply Hhat in Hz.
    nra. }
    destruct (linear_attains (n p) (fun z => dot (n p) g z) _ xhat _ ltac:(linear)
                (feasible_is_polyhedron p) (proj1 Hhat) Hfloor) as [z Hz].
    destruct (improved_dual_value p xhat eps z Hz) as [? Hvalue]. split; [easy |].
    intros y Hy%Hvalue.
    destruct Hz as [Hz%Hfloor Hleast]. specialize (Hleast xbar (proj1 (proj1 Hbar))).
    rewrite !Hg, ?(same_value p xhat xbar Hhat (proj1 Hbar)) in *.
    destruct (quotient (dot (m p) (b p) y - dot (n p) (c p) xhat) eps) as [s ?]; [lra |].
    rewrite (improved_bound_is p xhat eps y s) by lra.
    assert (0 <= s <= dot (n p) xhat xbar) by nra.
    pose proof (distance_from_least_norm p xhat xbar Hhat Hbar). lra.
  Qed.

  Lemma theorem_3_2_ok : theorem_3_2 F.
  Proof.
    intros p xhat xbar Hhat Hbar.
    destruct (linear_attains (n p) (fun z => dot (n p) xhat z) (optimal p) xhat 0) as [z Hz];
      [linear | apply optimal_is_polyhedron; now exists xhat | easy
       | intros z [? _]; now apply products_nonnegative |].
    exists z. split; [easy |]. split.
    - apply (for_small_implies _ _ (small_perturbation p xhat z Hz)).
      intros eps ? [_ Hvalue]%improved_dual_value y Hy%Hvalue. apply improved_bound_is; [easy |].
      now rewrite <- (same_value p xhat z Hhat (proj1 Hz)).
    - pose proof (distance_from_least_norm p xhat xbar Hhat Hbar).
      pose proof (proj2 Hz _ (proj1 Hbar)).
      pose proof (products_nonnegative p xhat z Hhat (proj1 (proj1 Hz))). lra.
  Qed.

  Lemma second_order_gives_uniqueness p x :
    optimal p x -> second_order_sufficient p x -> the_only (n p) (optimal p) x.
  Proof.
    intros Hx (w & Hw & Hdirections). split; [easy |].
    assert (Hactive : forall z, optimal p z ->
      (each i under m p, u w i * slack p z i = 0) /\ (each j under n p, z j * v w j = 0)).
    { intros z Hz%perturbed_at_zero.
      destruct (exact_at_each_solution p 0 x z w (le_refl 0) Hw Hz)
        as ((? & ? & _) & [? ?] & ? & ?).
      split; apply complementary; auto using eq_le. }
    intros z [Hzu Hzv]%Hactive j Hj. destruct (Hactive x Hx) as [Hxu Hxv].
    enough (z j - x j = 0) by lra. apply (Hdirections (z -- x)); [| | easy]; intros i Hi ?.
    - specialize (Hzu i Hi). specialize (Hxu i Hi). rewrite dot_minus_r. unfold slack, times in *.
      nra.
    - specialize (Hzv i Hi). specialize (Hxv i Hi). nra.
  Qed.

  (* The only optimum minimises both xhat and -xhat among the optima, so the value of (3.7) is
     linear on both sides of 0. *)
  Lemma uniqueness_gives_derivative p xhat :
    the_only (n p) (optimal p) xhat -> value_has_derivative p xhat (dot (n p) xhat xhat).
  Proof.
    intros [Hhat Honly] e He.
    assert (Hany : forall g, minimises (dot (n p) g) (optimal p) xhat)
      by (split; [easy |]; intros z ?%Honly; now apply eq_le, eq_sym, dot_equal_r).
    apply (for_small_implies _ _ (for_small_and _ _ (small_perturbation p _ _ (Hany xhat))
                                                    (small_perturbation p _ _ (Hany (neg xhat))))).
    intros t Ht [Hright Hleft] eps Heps.
    destruct (improved_dual_value p xhat eps xhat) as [[y Hy] Hvalue].
    - destruct (abs_cases eps) as [[_ E] | [_ E]]; rewrite E in Heps; subst t; [easy |].
      revert Hleft. apply minimises_same. intros. apply dot_equal_l. intros j _. unfold neg. lra.
    - exists y. split; [easy |]. rewrite (Hvalue y Hy). apply abs_le. nra.
  Qed.

  Lemma derivative_gives_least_norm p xhat xbar : optimal p xhat -> least_norm p xbar ->
    value_has_derivative p xhat (dot (n p) xhat xhat) -> equal (n p) xhat xbar.
  Proof.
    intros Hhat Hbar H. apply distance2_zero. set (d := distance2 (n p) xhat xbar).
    destruct (le_or_gt d 0); [easy |].
    destruct (for_small_witness _ (H (d / 2) ltac:(lra))) as (eps & Heps & Hnear).
    destruct (Hnear eps) as (y & Hy & Hclose); [apply abs_of_nonnegative; lra |].
    apply (inequality_3_8_ok p xhat xbar eps Hhat Hbar Heps) in Hy as [Hy _]. fold d in Hy.
    destruct (quotient (dot (m p) (b p) y - dot (n p) (c p) xhat) eps) as [s Hs]; [lra |].
    rewrite (improved_bound_is p xhat eps y s) in Hy by lra. rewrite Hs in Hclose. clear Hs.
    pose proof (le_abs (s * eps - eps * dot (n p) xhat xhat)). nra.
  Qed.

  Lemma remark_3_4_ok : remark_3_4 F.
  Proof.
    intros p xhat xbar Hhat Hbar.
    auto using second_order_gives_uniqueness, uniqueness_gives_derivative,
      derivative_gives_least_norm.
  Qed.
End Results.
