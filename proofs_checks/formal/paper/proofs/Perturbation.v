(* The perturbed program (3.3): its solution, its multipliers W(eps), and epsbar. *)
From Reflsn Require Export QuadraticPrograms.

Section Perturbed.
  Context {F : ordered_field} (p : lp).
  Notation n := (n p). Notation m := (m p). Notation c := (c p).

  Lemma perturbed_is_quadratic eps : quadratic n eps c (scaled eps)
    (fun x => dot n c x + eps / 2 * dot n x x) (fun x j => eps * x j + c j).
  Proof.
    split; intros; rewrite ?dot_plus_l, ?dot_scaled_l, !dot_scaled_r, ?(dot_comm n z x); lra.
  Qed.

  Lemma norm_is_quadratic :
    quadratic n 2 origin (scaled 2) (fun x => dot n x x) (fun x j => 2 * x j).
  Proof.
    split; intros; rewrite ?dot_scaled_l, !dot_scaled_r, ?(dot_comm n z x), ?(dot_zero_l n origin)
      by easy; lra.
  Qed.

  Lemma perturbed_principle eps x : 0 <= eps ->
    perturbed_optimal p eps x <-> minimises (dot n (fun j => eps * x j + c j)) (feasible p) x.
  Proof. apply (minimum_principle (perturbed_is_quadratic eps) (feasible_is_polyhedron p)). Qed.

  Lemma perturbed_iff eps x : 0 <= eps -> perturbed_optimal p eps x <-> exists w, exact p eps x w.
  Proof. intros. rewrite perturbed_principle by easy. apply has_multipliers. Qed.

  Lemma perturbed_at_zero x : perturbed_optimal p 0 x <-> optimal p x.
  Proof. apply minimises_same. lra. Qed.

  Lemma perturbed_unique eps x :
    0 < eps -> perturbed_optimal p eps x -> the_only n (perturbed_optimal p eps) x.
  Proof. apply (minimum_is_unique (perturbed_is_quadratic eps) (feasible_is_polyhedron p)). Qed.

  Lemma perturbed_exists eps : solvable p -> 0 <= eps -> exists x, perturbed_optimal p eps x.
  Proof.
    intros [x0 Hx0] ?.
    destruct (zero_or_not eps) as [-> |]; [exists x0; now apply perturbed_at_zero |].
    destruct (minimum_exists (perturbed_is_quadratic eps) (feasible_is_polyhedron p) x0)
      as (x & ? & _); [lra | apply Hx0 | eauto].
  Qed.

  (* W(eps) does not depend on the solution, which at eps = 0 need not be unique. *)
  Lemma exact_at_each_solution eps x z w :
    0 <= eps -> exact p eps x w -> perturbed_optimal p eps z -> exact p eps z w.
  Proof.
    intros Heps Hw Hz.
    assert (E : equal n (fun j => eps * z j + c j) (fun j => eps * x j + c j)).
    { intros j Hj. destruct (zero_or_not eps) as [-> |]; [lra |].
      destruct (perturbed_unique eps z ltac:(lra) Hz) as [_ H]. rewrite (H x); auto.
      apply perturbed_iff; eauto. }
    apply (multipliers_fit_each_optimum p _ x); [| now apply perturbed_principle].
    destruct Hw as [(? & ? & Hsum) ?]. split; [| easy]. repeat split; auto.
    intros j Hj. rewrite (E j Hj). auto.
  Qed.

  (* (3.11), multiplied by any z. *)
  Lemma stationary eps x w z : approximate p eps x w ->
    eps * dot n x z + dot n c z = dot m (b p) (u w) + dot m (u w) (slack p z) + dot n z (v w).
  Proof. intros <-%(duality_gap p _ w z). now rewrite dot_plus_l, dot_scaled_l. Qed.

  Lemma least_norm_principle xbar : least_norm p xbar -> minimises (dot n xbar) (optimal p) xbar.
  Proof.
    intros H. assert (Hp : solvable p) by (exists xbar; apply H).
    apply (minimum_principle norm_is_quadratic (optimal_is_polyhedron p Hp)) in H as [? H]; [| lra].
    split; [easy |]. intros z Hz%H. rewrite !dot_scaled_l in Hz. lra.
  Qed.

  Lemma is_least_norm eps x : 0 < eps -> optimal p x -> perturbed_optimal p eps x -> least_norm p x.
  Proof.
    intros ? Hx [_ H]. split; [easy |]. intros z [?%H Hz]. specialize (Hz x (proj1 Hx)). nra.
  Qed.

  Lemma perturbed_between epsbar eps x : optimal p x -> perturbed_optimal p epsbar x ->
    0 <= eps <= epsbar -> perturbed_optimal p eps x.
  Proof.
    intros [? H0] [_ H1] ?. split; [easy |]. intros z Hz. specialize (H0 z Hz).
    specialize (H1 z Hz).
    destruct (le_or_gt (dot n x x) (dot n z z)); nra.
  Qed.

  Lemma bound_at beta eps x :
    0 <= eps -> perturbed_optimal p eps x -> bounds_multipliers p beta eps ->
    exists w, exact p eps x w /\ size p w <= beta.
  Proof. intros ? ? (z & w & ? & ?). eauto using exact_at_each_solution. Qed.

  Lemma larger_bound beta beta' eps :
    bounds_multipliers p beta eps -> beta <= beta' -> bounds_multipliers p beta' eps.
  Proof. intros (x & w & ? & ?) ?. exists x, w. eauto using le_trans. Qed.

  (* Between 0 and epsbar, mix the multipliers of the two ends. *)
  Lemma bounds_between beta epsbar eps x : optimal p x -> perturbed_optimal p epsbar x ->
    bounds_multipliers p beta 0 -> bounds_multipliers p beta epsbar -> 0 < eps <= epsbar ->
    bounds_multipliers p beta eps.
  Proof.
    intros Hx0%perturbed_at_zero Hx1 H0 H1 ?.
    apply (bound_at _ _ x) in H0 as (w0 & ((U0 & V0 & X0) & Hx & C0 & D0) & B0); [| lra | easy].
    apply (bound_at _ _ x) in H1 as (w1 & ((U1 & V1 & X1) & _ & C1 & D1) & B1); [| lra | easy].
    destruct (quotient eps epsbar) as [t ->]; [lra |].
    assert (Ht : 0 <= t <= 1) by (clear - H; nra).
    set (mix (y z : vector) := move y t (z -- y)).
    assert (Hdot : forall k y z d, dot k d (mix y z) = dot k d y + t * (dot k d z - dot k d y))
      by (intros; unfold mix; now rewrite dot_move_r, dot_minus_r).
    assert (Hsign : forall k y z, nonnegative k y -> nonnegative k z -> nonnegative k (mix y z)).
    { clear - Ht. intros k y z Hy Hz j Hj. specialize (Hy j Hj). specialize (Hz j Hj).
    unfold mix, move. nra. }
    assert (Hnorm : forall k y z, nonnegative k y -> nonnegative k z ->
                      norm1 k (mix y z) = norm1 k y + t * (norm1 k z - norm1 k y)).
    { intros. rewrite !norm1_of_nonnegative by auto. clear. unfold mix, move. termwise (below k). }
    exists x, {| u := mix (u w0) (u w1); v := mix (v w0) (v w1) |}.
    unfold exact, approximate, size, times in *. cbn [u v]. repeat split; auto; try apply Hx.
    - intros j Hj. rewrite Hdot. unfold mix, move.
      pose proof (f_equal (mul (1 - t)) (X0 j Hj)). pose proof (f_equal (mul t) (X1 j Hj)). lra.
    - rewrite Hdot, C0, C1. lra.
    - rewrite dot_comm, Hdot, !(dot_comm m (slack p x)), D0, D1. lra.
    - rewrite !Hnorm by easy. clear - Ht B0 B1. nra.
  Qed.
End Perturbed.

Section Results.
  Context {F : ordered_field}.

  Lemma definition_3_5_ok : definition_3_5 F.
  Proof.
    intros p eps x0 Heps Hx0. split; [| intros; apply perturbed_iff; lra].
    exact (minimum_exists (perturbed_is_quadratic p eps) (feasible_is_polyhedron p) x0 Heps Hx0).
  Qed.

  Lemma equation_3_23_ok : equation_3_23 F.
  Proof.
    intros p Hp. pose proof Hp as [x0 Hx0].
    destruct (minimum_exists (norm_is_quadratic p) (optimal_is_polyhedron p Hp) x0 ltac:(lra) Hx0)
      as [xbar Hbar].
    exists xbar. split; [easy |].
    apply (for_small_implies _ _
      (small_perturbation p _ _ (least_norm_principle p _ (proj1 Hbar)))).
    intros eps ? ?. apply perturbed_unique, perturbed_principle; easy || lra.
  Qed.

  Lemma equation_3_20_ok : equation_3_20 F.
  Proof.
    intros p eps x w0 w (_ & Hx & _). unfold exact, equations, level.
    split; intros [H ?]; pose proof (stationary _ _ _ _ x H);
      pose proof (weighed_slacks _ _ _ _ H Hx);
      repeat (split; [assumption |]); lra.
  Qed.
End Results.
