(* The constants that bound the multipliers: (3.21) to (3.25), and the sharp constant. *)
From Reflsn Require Export LargestInverse Rates.

(** * W(eps) as the nonnegative solutions y of one linear system *)

Section StandardForm.
  Context {F : ordered_field} (p : lp).
  Notation n := (n p). Notation m := (m p). Notation columns := (m + n)%nat.

  Definition standard eps x y :=
    nonnegative columns y /\ equal (1 + n) (times columns (stacked p) y) (right_side p 1 eps x).
  Definition weighted s t w := s * norm1 m (u w) + t * norm1 n (v w).
  Definition weights s t := joined p {| u _ := s; v _ := t |}.
  Definition halves (y : vector) := {| u := y; v j := y (m + j)%nat |}.

  Lemma joined_halves y : equal columns y (joined p (halves y)).
  Proof. intros j _. unfold joined. compare_indices; cbn; f_equal. lia. Qed.

  Lemma joined_first w : equal m (joined p w) (u w).
  Proof. intros i ?. unfold joined. now compare_indices. Qed.

  Lemma joined_second w j : joined p w (m + j)%nat = v w j.
  Proof. unfold joined. compare_indices. now rewrite shift_back. Qed.

  Section Joined.
    Context y w (E : equal columns y (joined p w)).

    Lemma dot_joined a : dot columns a y = dot m a (u w) + dot n (fun j => a (m + j)%nat) (v w).
    Proof.
      rewrite (dot_equal_r _ _ _ _ E), <- (dot_equal_r _ _ _ _ (joined_first w)). unfold dot.
      rewrite sum_split. f_equal. apply sum_eq. intros. now rewrite joined_second.
    Qed.

    Lemma nonnegative_joined : nonnegative columns y <-> nonnegative m (u w) /\ nonnegative n (v w).
    Proof.
      assert (Hu : equal m y (u w)) by (intros i ?; rewrite E, joined_first; easy || index).
      assert (Hv : each j under n, y (m + j)%nat = v w j)
        by (intros; rewrite E, joined_second; easy || index).
      unfold nonnegative. rewrite each_split.
      split; intros [? ?]; split; intros i Hi;
        [rewrite <- Hu | rewrite <- Hv | rewrite Hu | rewrite Hv]; auto.
    Qed.

    Lemma standard_is_equations eps x : standard eps x y <-> equations p 1 eps x w.
    Proof.
      assert (Hrows : each j under n,
        times columns (stacked p) y j = times m (transpose (A p)) (u w) j + v w j /\
        right_side p 1 eps x j = eps * x j + c p j).
      { intros j Hj. split; [| unfold right_side; now compare_indices].
        unfold times. rewrite dot_joined, <- (dot_identity n j (v w) Hj).
        f_equal; apply dot_equal_l; intros i ?; unfold stacked; compare_indices;
          now rewrite ?shift_back. }
      assert (Hlast : times columns (stacked p) y n = dot m (b p) (u w)).
      { unfold times. rewrite dot_joined, (dot_zero_l n), add_comm, add_zero;
          [apply dot_equal_l |]; intros i ?; unfold stacked, identity; now compare_indices. }
      unfold standard, equations, approximate, equal.
      rewrite nonnegative_joined, (each_last n), Hlast.
      unfold right_side at 2. rewrite Nat.ltb_irrefl.
      split; [intros ([? ?] & Hsum & ?) | intros ((? & ? & Hsum) & ?)]; repeat split; auto;
        intros j Hj; specialize (Hsum j Hj); destruct (Hrows j Hj); congruence.
    Qed.

    Lemma weighted_is_linear s t : nonnegative columns y ->
      weighted s t w = dot columns (weights s t) y.
    Proof.
      intros [? ?]%nonnegative_joined. unfold weighted, weights.
      rewrite dot_joined, !norm1_of_nonnegative, <- !sum_scale by easy.
      f_equal; apply sum_eq; intros; now rewrite ?joined_second, ?joined_first.
    Qed.
  End Joined.

  Lemma size_is_weighted w : size p w = weighted 1 1 w.
  Proof. unfold size, weighted. lra. Qed.

  Lemma weights_nonnegative s t : 0 <= s -> 0 <= t -> nonnegative columns (weights s t).
  Proof. intros ? ? j _. unfold weights, joined. now compare_indices. Qed.

  Lemma standard_is_exact eps x y w : 0 <= eps -> perturbed_optimal p eps x ->
    equal columns y (joined p w) -> standard eps x y <-> exact p eps x w.
  Proof.
    intros ? [w0 H0]%perturbed_iff E; [| easy].
    now rewrite (standard_is_equations y w E), (equation_3_20_ok p eps x w0 w H0).
  Qed.

  Section AtOneEpsilon.
    Context eps x s t (Heps : 0 <= eps) (Hx : perturbed_optimal p eps x)
      (Hs : 0 <= s) (Ht : 0 <= t).

    Lemma joined_is_standard w : exact p eps x w -> standard eps x (joined p w).
    Proof. now apply standard_is_exact. Qed.

    Lemma least_in_standard_form :
      exists y, minimises (dot columns (weights s t)) (standard eps x) y.
    Proof.
      destruct (proj1 (perturbed_iff p eps x Heps) Hx) as [w Hw%joined_is_standard].
      apply (linear_attains columns (fun y => dot columns (weights s t) y) _ (joined p w) 0);
        [linear | unfold standard; linear | easy |].
      intros y [? _]. auto using dot_nonnegative, weights_nonnegative.
    Qed.

    Lemma halves_are_least y : minimises (dot columns (weights s t)) (standard eps x) y ->
      minimises (weighted s t) (exact p eps x) (halves y).
    Proof.
      intros [Hy Hleast].
      split; [now apply (standard_is_exact eps x y _ Heps Hx (joined_halves y)) |].
      intros w Hw%joined_is_standard.
      rewrite (weighted_is_linear y _ (joined_halves y)), (weighted_is_linear (joined p w));
        [auto | easy | apply Hw | apply Hy].
    Qed.
  End AtOneEpsilon.

  (* The vector whose entry pick t is z t. *)
  Definition spread pick z : vector := fun j => dot (1 + n) (fun t => identity j (pick t)) z.

  Lemma dot_spread pick z a : in_range p pick ->
    dot columns a (spread pick z) = dot (1 + n) (fun t => a (pick t)) z.
  Proof.
    intros Hrange.
    etransitivity;
      [symmetry; apply (dot_transpose (1 + n) columns (fun j t => identity j (pick t))) |].
    apply dot_equal_l. intros t ?%Hrange. now apply dot_identity_column.
  Qed.

  Lemma norm1_times C r : norm1 (1 + n) (times (1 + n) C r) <= matrix_norm p C * norm1 (1 + n) r.
  Proof.
    apply le_trans with
      (sum (below (1 + n)) (fun i => sum (below (1 + n)) (fun j => abs (r j) * abs (C i j)))).
    - apply sum_le. intros i _. unfold times, dot.
      induction (below (1 + n)); cbn [sum]; [apply abs_le; lra |].
      eapply le_trans; [apply abs_triangle |]. rewrite abs_mul. lra.
    - rewrite sum_swap. unfold norm1. rewrite <- sum_scale. apply sum_le. intros j Hj.
      rewrite sum_scale, (mul_comm _ (abs (r j))). apply mul_monotone; [apply abs_nonnegative |].
      now apply (le_largest _ (fun j => norm1 (1 + n) (transpose C j))).
  Qed.

  Lemma basic_size K eps x w : largest_inverse_norm p K -> basic p eps x w -> exact p eps x w ->
    size p w <= K * norm1 (1 + n) (right_side p 1 eps x).
  Proof.
    intros (C' & [_ Hlargest] & <-) (pick & C & HC & Hw) ((? & ? & _) & _).
    set (r := right_side p 1 eps x) in *. specialize (Hlargest C ltac:(eauto)).
    assert (E : equal columns (spread pick (times (1 + n) C r)) (joined p w)) by now intros j ->%Hw.
    rewrite size_is_weighted, (weighted_is_linear _ _ E), dot_spread;
      [| intros t Ht; now apply HC | now apply (nonnegative_joined _ _ E)].
    apply le_trans with (norm1 (1 + n) (times (1 + n) C r)).
    - apply sum_le. intros t _. unfold weights, joined. cbn [u v].
      pose proof (le_abs (times (1 + n) C r t)). compare_indices; lra.
    - pose proof (norm1_times C r). pose proof (norm1_nonnegative (1 + n) r). nra.
  Qed.

  Lemma right_side_norm eps x : 0 <= eps -> norm1 (1 + n) (right_side p 1 eps x) <=
    (eps * norm1 n x + norm1 n (c p)) + (abs (dot n (c p) x) + eps * dot n x x).
  Proof.
    intros Heps. unfold norm1 at 1. rewrite (sum_last n). fold (norm1 n (right_side p 1 eps x)).
    rewrite (norm1_equal n _ (fun j => eps * x j + c p j))
      by (intros j ?; unfold right_side; now compare_indices).
    unfold right_side. rewrite Nat.ltb_irrefl. pose proof (norm1_triangle n eps x (c p) Heps).
    enough (abs (level p 1 eps x) <= abs (dot n (c p) x) + eps * dot n x x) by lra.
    pose proof (mul_nonnegative _ _ Heps (dot_self_nonnegative n x)).
    pose proof (le_abs (dot n (c p) x)).
    apply abs_le. unfold level. lra.
  Qed.

  (* (2.11) for the program (3.3). *)
  Lemma perturbed_solution_is_bounded eps x x0 :
    0 < eps -> perturbed_optimal p eps x -> feasible p x0 ->
    norm_inf n x <= norm_inf n x0 + norm1 n (fun j => eps * x0 j + c p j) / eps.
  Proof.
    intros Heps [_ H]%perturbed_principle Hx0%H; [| lra].
    apply norm_inf_from_curvature; [easy |].
    rewrite distance2_expanded, dot_minus_r, !dot_plus_l, !dot_scaled_l, ?(dot_comm n x0 x) in *.
    lra.
  Qed.

  (* The eps at which xbar has multipliers of size at most beta are a closed set. *)
  Lemma bound_at_the_limit xbar beta : optimal p xbar ->
    (forall e, 0 < e -> exists eps,
       0 <= eps < e /\ perturbed_optimal p eps xbar /\ bounds_multipliers p beta eps) ->
    bounds_multipliers p beta 0.
  Proof.
    intros Hbar%perturbed_at_zero Hnear.
    set (good y :=
      0 <= y columns /\ standard (y columns) xbar y /\ dot columns (weights 1 1) y <= beta).
    assert (Hgood : forall e, 0 < e -> exists y, good y /\ y columns < e).
    { intros e (eps & [Heps ?] & Hx & Hbound)%Hnear.
      destruct (bound_at p beta eps xbar Heps Hx Hbound) as (w & Hw & ?).
      exists (update (joined p w) columns eps). unfold good. rewrite update_same.
      assert (E : equal columns (update (joined p w) columns eps) (joined p w))
        by (intros j ?; apply update_other; index).
      apply (standard_is_exact eps xbar _ w Heps Hx E) in Hw.
      now rewrite <- (weighted_is_linear _ w E 1 1 (proj1 Hw)), <- size_is_weighted. }
    destruct (Hgood 1 ltac:(lra)) as (y1 & Hy1 & _).
    destruct (linear_attains (S columns) (fun y => y columns) good y1 0)
      as (y & (? & Hy & ?) & Hleast);
      [linear | | easy | now intros y [? _] |].
    { unfold good, standard, right_side, level. linear. destruct Nat.ltb; linear. }
    replace (y columns) with 0 in Hy.
    - exists xbar, (halves y).
      split; [now apply (standard_is_exact 0 xbar y _ (le_refl 0) Hbar (joined_halves y)) |].
      now rewrite size_is_weighted, (weighted_is_linear y _ (joined_halves y) 1 1 (proj1 Hy)).
    - destruct (le_or_gt (y columns) 0) as [| (y' & ?%Hleast & ?)%Hgood]; lra.
  Qed.
End StandardForm.

Section Results.
  Context {F : ordered_field}.

  Lemma equation_3_21_ok : equation_3_21 F.
  Proof.
    intros p eps x s t Hb Heps Hx Hs Ht.
    destruct (least_in_standard_form p eps x s t Heps Hx Hs Ht) as (y & [Hy Hrows] & Hleast).
    destruct (basic_solution p _ (weights_nonnegative p s t Hs Ht) y Hb Hy)
      as (pick & C & z & HC & Hrange & Hz & Hr & Hcost).
    assert (Hsolved : equal (1 + n p) (times (1 + n p) (basis p pick) z) (right_side p 1 eps x))
      by (intros i Hi; rewrite Hr; auto).
    exists (halves p (spread p pick z)). split.
    - exists pick, C. split; [now apply solves_inverts |]. intros j Hj.
      rewrite <- (joined_halves p _ j Hj). now apply dot_equal_r, HC.
    - apply halves_are_least; auto. repeat split.
      + intros j _. apply dot_nonnegative; [| easy]. intros i _. unfold identity.
        compare_indices; lra.
      + intros i <-%Hsolved. now apply (dot_spread p pick z (stacked p i)).
      + intros y' ?%Hleast. rewrite dot_spread by easy. lra.
  Qed.

  Lemma inequality_3_22_ok : inequality_3_22 F.
  Proof.
    intros p Hb. split; [now apply largest_inverse_exists |]. intros K eps x HK Heps Hx.
    destruct (equation_3_21_ok p eps x 1 1 Hb Heps Hx) as (w & ? & ? & _); [lra .. |].
    exists x, w. auto using basic_size.
  Qed.

  Lemma inequality_3_24_ok : inequality_3_24 F.
  Proof.
    intros p eps0 epsbar x0 eps x Hx0 Hbar Heps Hx. apply (le_trans _ _ _ (norm1_le_norm_inf _ _)).
    apply mul_monotone; [apply of_nat_nonnegative |].
    apply (le_trans _ _ _ (perturbed_solution_is_bounded p eps x x0 ltac:(lra) Hx Hx0)),
      add_monotone.
    pose proof (norm1_triangle (n p) eps x0 (c p) ltac:(lra)) as Hslope.
    set (slope := norm1 _ (fun j => _)) in *.
    assert (0 <= slope / eps)
      by (apply le_div; [| pose proof (norm1_nonnegative _ _ : 0 <= slope)]; lra).
    apply le_div; [easy |]. rewrite <- (div_mul slope eps) in Hslope by lra.
    pose proof (norm1_nonnegative (n p) x0). revert dependent slope. intros slope.
    generalize (slope / eps). nra.
  Qed.

  Lemma inequality_3_25_ok : inequality_3_25 F.
  Proof.
    intros p K eps0 epsbar xbar x0 eps Hb HK Hx0 [Hbar _] Hpositive Hstill Heps.
    set (t := tau p eps0 epsbar x0). unfold beta_bar.
    destruct (le_maximum (epsbar * norm1 (n p) xbar + norm1 (n p) (c p))
      (eps0 * t + norm1 (n p) (c p))).
    destruct (le_maximum (abs (dot (n p) (c p) xbar) + epsbar * dot (n p) xbar xbar)
                         (norm_inf (n p) (c p) * t + eps0 * t * t)).
    set (total := maximum _ _ + maximum _ _).
    enough (exists x, perturbed_optimal p eps x /\
      (eps * norm1 (n p) x + norm1 (n p) (c p))
      + (abs (dot (n p) (c p) x) + eps * dot (n p) x x) <= total)
      as (x & Hx & Htotal).
    { apply (larger_bound _ _ _ _ (proj2 (inequality_3_22_ok p Hb) K eps x HK ltac:(lra) Hx)).
      apply mul_monotone; [destruct HK as (C & _ & <-); apply largest_nonnegative |].
      apply (le_trans _ _ _ (right_side_norm p eps x ltac:(lra)) Htotal). }
    unfold total. destruct (le_or_gt eps epsbar) as [Hsmall |].
    - exists xbar. split; [apply (perturbed_between p epsbar); auto; lra |].
      pose proof (mul_monotone _ _ _ (norm1_nonnegative (n p) xbar) Hsmall).
      pose proof (mul_monotone _ _ _ (dot_self_nonnegative (n p) xbar) Hsmall). lra.
    - destruct (perturbed_exists p eps (ex_intro _ _ Hbar)) as [x Hx]; [lra |]. exists x.
      split; [easy |].
      assert (Ht : norm1 (n p) x <= t)
        by (apply (inequality_3_24_ok p eps0 epsbar x0 eps); auto; lra).
      pose proof (norm1_nonnegative (n p) x) as Hsign.
      assert (eps * norm1 (n p) x <= eps0 * t) by (clear - Heps Ht Hsign; nra).
      assert (eps * dot (n p) x x <= eps0 * t * t).
      { assert (Hsquare : dot (n p) x x <= t * t)
        by (clear - Ht Hsign; pose proof (norm2_le_norm1 (n p) x); nra).
        clear - Heps Hsquare. pose proof (dot_self_nonnegative (n p) x). nra. }
      pose proof (hoelder_abs (n p) x (c p)). rewrite (dot_comm _ (c p) x).
      pose proof (mul_monotone _ _ _ (norm_inf_nonnegative (n p) (c p)) Ht). lra.
  Qed.

  Lemma least_size_exists_ok : least_size_exists F.
  Proof.
    intros p eps Hp Heps. destruct (perturbed_exists p eps Hp Heps) as [x Hx].
    destruct (least_in_standard_form p eps x 1 1 Heps Hx) as [y Hy]; [lra .. |].
    exists (size p (halves p y)), x, (halves p y). split; [| easy].
    apply (minimises_same _ _ _ _ (size_is_weighted p)). now apply halves_are_least.
  Qed.

  Lemma least_size_is_least p eps r beta :
    0 <= eps -> least_size p eps r -> bounds_multipliers p beta eps <-> r <= beta.
  Proof.
    intros Heps (x & w & [Hw Hleast] & <-). split; [| now exists x, w].
    intros (w' & ?%Hleast & ?)%(bound_at p beta eps x); [lra | easy | apply perturbed_iff; eauto].
  Qed.

  Lemma sharp_constant_ok : sharp_constant F.
  Proof.
    intros p mu eps xbar ibar r r0 Hschedule [Hbar _] Hstill Hr Hr0 beta_star.
    assert (Hsign : forall i, 0 <= eps i)
      by (intros; apply less_iff, (schedule_is_positive Hschedule)).
    split.
    - apply (bounds_along_schedule Hschedule p xbar ibar); auto.
      + apply (least_size_is_least p 0 r0 _ (le_refl 0) Hr0), le_maximum.
      + intros i Hi. apply (least_size_is_least p _ _ _ (Hsign i) (Hr i Hi)).
        apply (le_trans _ _ _ (le_largest _ r i Hi)), le_maximum.
    - intros HF beta Hbeta. unfold beta_star, maximum. destruct le_or_gt as [_ | _].
      + apply (least_size_is_least p 0 r0 _ (le_refl 0) Hr0), (bound_at_the_limit p xbar _ Hbar).
        intros e [i Hi]%(schedule_vanishes Hschedule HF). exists (eps (ibar + i)%nat).
        split; [auto with arith |]. split; [| easy]. apply (perturbed_between p (eps ibar)); auto.
        split; [easy | apply (schedule_decreases Hschedule); lia].
      + apply largest_le;
          [| intros i Hi; now apply (least_size_is_least p _ _ _ (Hsign i) (Hr i Hi))].
        destruct (Hbeta O) as (_ & w & _ & H). unfold size in H.
        pose proof (norm1_nonnegative (m p) (u w)). pose proof (norm1_nonnegative (n p) (v w)). lra.
  Qed.
End Results.
