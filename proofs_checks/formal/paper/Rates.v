(* Section 3 of the paper: (3.20), (3.23), (3.26) and the two rates. *)
From Coq Require Qpower.
From Reflsn Require Export Norms.
Import Section3.

(** * Geometric sequences *)

Lemma power_succ q i : q ^ Z.of_nat (S i) == q * q ^ Z.of_nat i.
Proof. rewrite Nat2Z.inj_succ, <- Z.add_1_l. apply Qpower.Qpower_plus'. lia. Qed.

Lemma geometric_vanishes a q : 0 <= q < 1 -> vanishes (fun i => a * q ^ Z.of_nat i).
Proof.
  intros Hq e He.
  assert (Hbernoulli : forall i, 0 <= q ^ Z.of_nat i /\
                                 q ^ Z.of_nat i * (1 + inject_Z (Z.of_nat i) * (1 - q)) <= 1).
  { induction i as [| i [H0 IH]]; [simpl; unfold inject_Z; lra |].
    rewrite power_succ, Nat2Z.inj_succ, <- Z.add_1_l, inject_Z_plus. change (inject_Z 1) with 1.
    assert (0 <= inject_Z (Z.of_nat i)) by (unfold Qle; simpl; lia).
    set (t := inject_Z _) in *. set (r := q ^ _) in *.
    assert (0 <= r * (1 + t) * ((1 - q) * (1 - q))) by (repeat apply Qmult_le_0_compat; lra). nra. }
  destruct (Qarchimedean (a / (e * (1 - q)))) as [N HN]. exists (Pos.to_nat N). intros i Hi.
  destruct (Hbernoulli i) as [H0 H1]. set (t := inject_Z _) in *. set (r := q ^ _) in *.
  assert (Ht : Z.pos N # 1 <= t) by (unfold Qle; simpl; lia).
  assert (a == a / (e * (1 - q)) * (e * (1 - q))) by (field; lra).
  assert (0 < e * (1 - q)) by nra. assert (a < e * (1 + t * (1 - q))) by nra.
  destruct (Qlt_le_dec 0 r); [| assert (r == 0) as -> by lra; lra].
  assert (a * r < e * (1 + t * (1 - q)) * r) by now apply Qmult_lt_r. nra.
Qed.

Lemma vanishes_below a b : eventually (fun i => a i <= b i) -> vanishes b -> vanishes a.
Proof.
  intros [i0 H] Hb e [i1 H1]%Hb. exists (i0 + i1)%nat. intros i Hi.
  apply Qle_lt_trans with (b i); [apply H | apply H1]; lia.
Qed.

(** * One value of epsilon *)

Section Perturbed.
  Context (p : lp).
  Notation n := (n p). Notation m := (m p).

  (* (3.11), multiplied by any z. *)
  Lemma stationary eps x w z : approximate p eps x w ->
    eps * dot n x z + dot n (c p) z == dot m (u w) (slack p z) + dot n z (v w) + dot m (b p) (u w).
  Proof.
    intros (_ & _ & H).
    assert (Hslack : dot m (u w) (slack p z) + dot m (b p) (u w) ==
                     dot n z (fun j => dot m (u w) (column (A p) j))).
    { rewrite dot_transpose. unfold slack. rewrite dot_minus_r, (dot_comm m (b p)). ring. }
    enough (eps * dot n x z + dot n (c p) z ==
            dot n z (fun j => dot m (u w) (column (A p) j)) + dot n z (v w)) by lra.
    unfold dot at 1 2 3 5. rewrite <- sum_scale, <- !sum_plus. apply sum_eq. intros j Hj%H.
    rewrite Qmult_assoc, Hj. ring.
  Qed.

  Lemma priced_slacks eps x w z : approximate p eps x w -> feasible p z ->
    0 <= dot m (u w) (slack p z) /\ 0 <= dot n z (v w).
  Proof. intros (? & ? & _) [? ?]. auto using dot_nonnegative. Qed.

  Lemma minimum_principle eps x w z : exact p eps x w -> feasible p z ->
    eps * dot n x x + dot n (c p) x <= eps * dot n x z + dot n (c p) z.
  Proof.
    intros (H & _ & ? & ?) Hz. rewrite !(stationary _ _ _ _ H).
    pose proof (priced_slacks _ _ _ _ H Hz). lra.
  Qed.

  Lemma distance2_expanded x z : distance2 n x z == dot n x x - 2 * dot n x z + dot n z z.
  Proof. unfold distance2, dot. termwise (below n). Qed.

  Lemma is_least_norm eps x w0 w : 0 < eps -> exact p 0 x w0 -> exact p eps x w -> least_norm p x.
  Proof.
    intros Heps H0 H. assert (Hx : feasible p x) by apply H. split.
    - split; [easy |]. intros z ?%(minimum_principle _ _ _ _ H0). lra.
    - intros z [?%(minimum_principle _ _ _ _ H) Hz]. specialize (Hz x Hx).
      pose proof (distance2_nonnegative n x z) as Hd. rewrite distance2_expanded in Hd.
      assert (dot n x x <= dot n x z) by nra. lra.
  Qed.

  (* (3.23): between 0 and epsbar, mix the multipliers of the two ends. *)
  Lemma bounded_between beta epsbar eps x :
    bounded p beta 0 x -> bounded p beta epsbar x -> 0 < eps <= epsbar -> bounded p beta eps x.
  Proof.
    intros (w0 & ((U0 & V0 & X0) & Hx & C0 & D0) & ? & ?)
      (w1 & ((U1 & V1 & X1) & _ & C1 & D1) & ? & ?) ?.
    set (t := eps / epsbar). assert (Ht : eps == t * epsbar) by (unfold t; field; lra).
    assert (0 <= t <= 1) by nra. clearbody t.
    set (mix (y z : vector) := fun j => (1 - t) * y j + t * z j).
    assert (Hdot : forall k y z d, dot k (mix y z) d == (1 - t) * dot k y d + t * dot k z d).
    { intros. unfold dot, mix. induction (below k) as [| j l IH]; simpl; [| rewrite IH]; ring. }
    assert (Hsign : forall k y z, nonnegative k y -> nonnegative k z -> nonnegative k (mix y z)).
    { intros k y z Hy Hz j Hj. specialize (Hy j Hj). specialize (Hz j Hj). unfold mix. nra. }
    assert (Hnorm : forall k y z, norm1 k y <= beta -> norm1 k z <= beta ->
        norm1 k (mix y z) <= beta).
    { intros k y z ? ?. apply Qle_trans with ((1 - t) * norm1 k y + t * norm1 k z); [| nra].
      unfold norm1, mix. rewrite <- !sum_scale, <- sum_plus. apply sum_le. intros j _.
      eapply Qle_trans; [apply Qabs_triangle |].
      rewrite !Qabs_Qmult, (Qabs_pos t), (Qabs_pos (1 - t)); lra. }
    exists {| u := mix (u w0) (u w1); v := mix (v w0) (v w1) |}.
    unfold exact, approximate. cbn [u v]. repeat split; auto; try apply Hx.
    - intros j Hj. rewrite Hdot, Ht. unfold mix.
      transitivity ((1 - t) * (0 * x j) + t * (epsbar * x j)); [| rewrite X0, X1 by easy]; ring.
    - rewrite dot_comm, Hdot, !(dot_comm n _ x), C0, C1. ring.
    - rewrite Hdot, D0, D1. ring.
  Qed.
End Perturbed.

Lemma equation_3_20_ok : equation_3_20.
Proof.
  intros p eps x w0 w (_ & Hx & _). unfold exact, equations, level.
  split; intros [H ?]; pose proof (stationary _ _ _ _ x H);
    pose proof (priced_slacks _ _ _ _ _ H Hx);
    intuition lra.
Qed.

Lemma inequality_3_26_ok : inequality_3_26.
Proof.
  intros p eps beta xbar x w Heps (wbar & (Hbar & Hfeasible & Cv & Cu) & Hbeta & Hgamma) H.
  apply Qle_shift_div_l; [easy |]. rewrite distance2_expanded.
  pose proof (stationary _ _ _ _ x H). pose proof (stationary _ _ _ _ xbar H).
  pose proof (stationary _ _ _ _ x Hbar) as Hcross. pose proof (stationary _ _ _ _ xbar Hbar).
  rewrite (dot_comm _ xbar x), (dot_comm _ x (v wbar)) in Hcross.
  pose proof (priced_slacks _ _ _ _ _ H Hfeasible). destruct Hbar as (Hu & Hv & _).
  assert (1 <= sigma2 beta) by apply Q.le_max_l.
  assert (Hsigma : beta <= sigma2 beta) by apply Q.le_max_r.
  pose proof (weighed_violation _ _ (neg (slack p x)) _ Hu (Qle_trans _ _ _ Hbeta Hsigma)) as Hrows.
  pose proof (weighed_violation _ _ (neg x) _ Hv (Qle_trans _ _ _ Hgamma Hsigma)) as Hsigns.
  rewrite dot_neg in Hrows, Hsigns. unfold residual2.
  set (gap := dot _ x (v w) + _). assert (Hgap : gap <= sigma2 beta * Qabs gap).
  { pose proof (Qle_Qabs gap). pose proof (Qabs_nonneg gap). nra. }
  unfold gap in Hgap at 1. lra.
Qed.

(** * The schemes *)

Section Scheme.
  Context p mu eps x w xbar epsbar beta (H : scheme p mu eps x w xbar epsbar beta).

  (* (3.28) *)
  Lemma epsilon_is_geometric i : eps i == eps O * mu ^ Z.of_nat i /\ 0 < eps i.
  Proof.
    destruct H as (? & ? & Hstep & _). induction i as [| i [IH ?]]; [simpl; lra |].
    rewrite power_succ, Hstep. split; [rewrite IH; ring | nra].
  Qed.

  (* Both theorems are this, for some t. *)
  Lemma rate t : vanishes t -> (forall i, residual2 p (x i) (w i) <= eps i * t i) ->
    let error i := distance2 (n p) (x i) xbar in
    least_norm p xbar /\ vanishes error /\ eventually (fun i => error i <= sigma2 beta * t i).
  Proof.
    intros Ht Hr error. pose proof H as (Hmu & _ & _ & Hw & Hbar & B0 & B1).
    assert (Hsigma : 1 <= sigma2 beta) by apply Q.le_max_l.
    assert (Hrate : eventually (fun i => error i <= sigma2 beta * t i)).
    { destruct (geometric_vanishes (eps O) mu ltac:(lra) epsbar Hbar) as [ibar Hsmall].
      exists ibar. intros i Hi%Hsmall. destruct (epsilon_is_geometric i) as [Heq Hpositive].
      eapply Qle_trans; [apply (inequality_3_26_ok p (eps i) beta); auto |].
      - apply (bounded_between _ _ epsbar); auto. lra.
      - apply Qle_shift_div_r; [easy |]. specialize (Hr i). nra. }
    split; [| split; [| easy]].
    - destruct B0 as (w0 & ? & _), B1 as (w1 & ? & _).
      now apply (is_least_norm p epsbar xbar w0 w1).
    - apply (vanishes_below _ _ Hrate). intros e He.
      destruct (Ht (e / sigma2 beta)) as [ibar Hsmall]; [apply Qlt_shift_div_l; lra |].
      exists ibar. intros i ?%Hsmall.
      assert (e == sigma2 beta * (e / sigma2 beta)) by (field; lra). nra.
  Qed.
End Scheme.

Lemma theorem_3_8_ok : theorem_3_8.
Proof. intros p mu eps x w xbar epsbar beta t H. exact (rate _ _ _ _ _ _ _ _ H t). Qed.

Lemma theorem_3_7_ok : theorem_3_7.
Proof.
  intros p mu eps x w xbar epsbar beta nu2 r2 H Hnu Hr. pose proof H as (Hmu & Heps & _).
  destruct (rate _ _ _ _ _ _ _ _ H (fun i => r2 / eps O * (nu2 / mu) ^ Z.of_nat i))
    as (Hleast & Hlimit & ibar & Hrate).
  - apply geometric_vanishes. split; [apply Qle_shift_div_l | apply Qlt_shift_div_r]; lra.
  - intros i. apply (Qle_trans _ _ _ (Hr i)), eq_le.
    destruct (epsilon_is_geometric _ _ _ _ _ _ _ _ H i) as [-> _].
    assert (Hsplit : nu2 == mu * (nu2 / mu)) by (field; lra).
    rewrite Hsplit at 1. rewrite Qpower.Qmult_power. field. lra.
  - split; [easy |]. split; [easy |]. exists ibar. intros i Hi%Hrate.
    apply (Qle_trans _ _ _ Hi), eq_le. field. lra.
Qed.
