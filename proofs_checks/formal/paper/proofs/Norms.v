(* Scalar products and norms. *)
From Reflsn Require Export FiniteSums.

Section Norms.
  Context {F : ordered_field}.
  Implicit Types (n : nat) (x y z d : vector).

  Definition origin : vector := fun _ => 0.
  Definition scaled t x : vector := fun j => t * x j.
  Definition move x t d : vector := fun j => x j + t * d j.

  Lemma dot_comm n x y : dot n x y = dot n y x.
  Proof. apply sum_eq. intros. apply mul_comm. Qed.

  Lemma dot_equal_r n z x y : equal n x y -> dot n z x = dot n z y.
  Proof. intros H. apply sum_eq. now intros j ->%H. Qed.

  Lemma dot_equal_l n z x y : equal n x y -> dot n x z = dot n y z.
  Proof. intros H. apply sum_eq. now intros j ->%H. Qed.

  Lemma dot_plus_l n x y z : dot n (fun j => x j + y j) z = dot n x z + dot n y z.
  Proof. unfold dot. termwise (below n). Qed.

  Lemma dot_scaled_l n t x z : dot n (fun j => t * x j) z = t * dot n x z.
  Proof. unfold dot. termwise (below n). Qed.

  Lemma dot_scaled_r n t x z : dot n z (scaled t x) = t * dot n z x.
  Proof. unfold dot, scaled. termwise (below n). Qed.

  Lemma dot_minus_l n x y z : dot n (x -- y) z = dot n x z - dot n y z.
  Proof. unfold dot. termwise (below n). Qed.

  Lemma dot_minus_r n x y z : dot n z (x -- y) = dot n z x - dot n z y.
  Proof. unfold dot. termwise (below n). Qed.

  Lemma dot_move_l n x t d z : dot n (move x t d) z = dot n x z + t * dot n d z.
  Proof. unfold dot, move. termwise (below n). Qed.

  Lemma dot_move_r n x t d z : dot n z (move x t d) = dot n z x + t * dot n z d.
  Proof. unfold dot, move. termwise (below n). Qed.

  Lemma dot_neg n x y : dot n x (neg y) = - dot n x y.
  Proof. unfold dot, neg. termwise (below n). Qed.

  Lemma dot_neg_l n x y : dot n (neg x) y = - dot n x y.
  Proof. unfold dot, neg. termwise (below n). Qed.

  Lemma dot_zero_l n x y : equal n x origin -> dot n x y = 0.
  Proof. intros H. apply sum_zero. intros j ->%H. unfold origin. lra. Qed.

  Lemma dot_last n x y : dot (S n) x y = dot n x y + x n * y n.
  Proof. unfold dot. now rewrite sum_last. Qed.

  Lemma dot_update_last n x y t : dot (S n) x (update y n t) = dot n x y + x n * t.
  Proof.
    rewrite dot_last, update_same. f_equal. apply dot_equal_r. intros j ?. apply update_other.
    index.
  Qed.

  Lemma identity_comm i j : identity i j = identity j i.
  Proof. unfold identity. now rewrite Nat.eqb_sym. Qed.

  Lemma dot_identity n i x : In i (below n) -> dot n (identity i) x = x i.
  Proof.
    intros Hi. unfold dot, identity. rewrite (sum_except n i _ (fun _ => 0) Hi).
    - rewrite sum_zero, Nat.eqb_refl by easy. lra.
    - intros. compare_indices. lra.
  Qed.

  Lemma dot_identity_column n j x : In j (below n) -> dot n (fun i => identity i j) x = x j.
  Proof. intros <-%(dot_identity n j x). apply dot_equal_l. intros i _. apply identity_comm. Qed.

  (* (A^T u) x = u (A x) *)
  Lemma dot_transpose n m (A : matrix) x u :
    dot n (times m (transpose A) u) x = dot m u (times n A x).
  Proof.
    rewrite dot_comm. unfold times, dot, transpose.
    transitivity (sum (below n) (fun j => sum (below m) (fun i => x j * (A i j * u i)))).
    - apply sum_eq. intros. now rewrite sum_scale.
    - rewrite sum_swap. apply sum_eq. intros. rewrite <- sum_scale. apply sum_eq. lra.
  Qed.

  Lemma dot_nonnegative n x y : nonnegative n x -> nonnegative n y -> 0 <= dot n x y.
  Proof. intros. apply sum_nonnegative. auto using mul_nonnegative. Qed.

  Lemma complementary n x y : nonnegative n x -> nonnegative n y -> dot n x y <= 0 ->
    each j under n, x j * y j = 0.
  Proof. intros ? ?. apply terms_vanish. auto using mul_nonnegative. Qed.

  Lemma dot_self_nonnegative n x : 0 <= dot n x x.
  Proof. apply sum_nonnegative. intros. apply square_nonnegative. Qed.

  Lemma zero_or_positive n x : equal n x origin \/ 0 < dot n x x.
  Proof.
    destruct (le_or_gt (dot n x x) 0) as [H |]; [left | now right]. intros j Hj.
    pose proof (terms_vanish _ _ (fun j _ => square_nonnegative (x j)) H j Hj). unfold origin. nra.
  Qed.

  Lemma distance2_nonnegative n x y : 0 <= distance2 n x y.
  Proof. apply dot_self_nonnegative. Qed.

  Lemma distance2_expanded n x z : distance2 n x z = dot n x x - 2 * dot n x z + dot n z z.
  Proof. unfold distance2, dot. termwise (below n). Qed.

  Lemma distance2_zero n x y : distance2 n x y <= 0 -> equal n x y.
  Proof.
    unfold distance2. destruct (zero_or_positive n (x -- y)) as [H |]; [| lra].
    intros _ j Hj%H. unfold origin in Hj. lra.
  Qed.

  Lemma norm1_nonnegative n x : 0 <= norm1 n x.
  Proof. apply sum_nonnegative. intros. apply abs_nonnegative. Qed.

  Lemma norm1_of_nonnegative n x : nonnegative n x -> norm1 n x = sum (below n) x.
  Proof. intros H. apply sum_eq. auto using abs_of_nonnegative. Qed.

  Lemma norm1_equal n x y : equal n x y -> norm1 n x = norm1 n y.
  Proof. intros H. apply sum_eq. now intros j ->%H. Qed.

  Lemma norm1_triangle n t x y :
    0 <= t -> norm1 n (fun j => t * x j + y j) <= t * norm1 n x + norm1 n y.
  Proof.
    intros Ht. unfold norm1. rewrite <- sum_scale, <- sum_plus. apply sum_le. intros j _.
    rewrite <- (abs_of_nonnegative t Ht) at 2. rewrite <- abs_mul. apply abs_triangle.
  Qed.

  Lemma norm_inf_nonnegative n x : 0 <= norm_inf n x.
  Proof. apply largest_nonnegative. Qed.

  Lemma le_norm_inf n x j : In j (below n) -> abs (x j) <= norm_inf n x.
  Proof. apply (le_largest _ (fun j => abs (x j))). Qed.

  Lemma of_nat_nonnegative n : 0 <= of_nat n.
  Proof. apply sum_nonnegative. lra. Qed.

  (* Three of the inequalities (1.5). *)
  Lemma norm1_le_norm_inf n x : norm1 n x <= of_nat n * norm_inf n x.
  Proof.
    rewrite mul_comm. unfold of_nat. rewrite <- sum_scale. apply sum_le.
    intros j ?%(le_norm_inf n x). lra.
  Qed.

  Lemma norm_inf_le_norm2 n x : norm_inf n x * norm_inf n x <= dot n x x.
  Proof.
    unfold norm_inf, dot. induction (below n) as [| j l IH]; simpl; [lra |].
    set (rest := largest l _) in *.
    pose proof (square_nonnegative rest). pose proof (square_nonnegative (x j)).
    destruct (maximum_cases (abs (x j)) rest) as [[_ ->] | [_ ->]]; [lra |].
    destruct (abs_cases (x j)) as [[_ ->] | [_ ->]]; lra.
  Qed.

  Lemma norm2_le_norm1 n x : dot n x x <= norm1 n x * norm1 n x.
  Proof.
    unfold norm1 at 2. rewrite <- sum_scale. apply sum_le. intros j Hj.
    assert (abs (x j) <= norm1 n x)
      by (apply (term_le_sum _ (fun j => abs (x j))); auto using abs_nonnegative).
    pose proof (le_abs (x j)). nra.
  Qed.

  Lemma hoelder n x y : dot n x y <= norm_inf n y * norm1 n x.
  Proof.
    unfold norm1. rewrite <- sum_scale. apply sum_le. intros j ?%(le_norm_inf n y).
    eapply le_trans; [apply le_abs |]. rewrite abs_mul. pose proof (abs_nonnegative (x j)). nra.
  Qed.

  Lemma hoelder_abs n x y : abs (dot n x y) <= norm_inf n y * norm1 n x.
  Proof.
    pose proof (hoelder n x y). pose proof (hoelder n (neg x) y) as Hneg. rewrite dot_neg_l in Hneg.
    replace (norm1 n (neg x)) with (norm1 n x) in Hneg; [apply abs_le; lra |].
    apply sum_eq. intros j _. unfold neg. pose proof (abs_cases (x j)).
    pose proof (abs_cases (- x j)). lra.
  Qed.

  (* The step of (2.11) that bounds x by the gradient g at another point x0. *)
  Lemma norm_inf_from_curvature n k g x0 x : 0 < k ->
    k * distance2 n x0 x <= dot n g (x0 -- x) -> norm_inf n x <= norm_inf n x0 + norm1 n g / k.
  Proof.
    intros Hk Hcurve. set (d := norm_inf n (x0 -- x)).
    assert (Hsign : 0 <= d) by apply norm_inf_nonnegative.
    assert (d <= norm1 n g / k).
    { apply le_div; [easy |]. pose proof (norm1_nonnegative n g).
      assert (d * d <= distance2 n x0 x) by apply norm_inf_le_norm2.
      assert (dot n g (x0 -- x) <= d * norm1 n g) by apply hoelder.
      assert (d * (d * k) <= d * norm1 n g) by nra. destruct (le_or_gt d 0); nra. }
    pose proof (norm_inf_nonnegative n x0). apply largest_le; [lra |]. intros j Hj.
    pose proof (le_norm_inf n x0 j Hj). pose proof (le_norm_inf n (x0 -- x) j Hj : _ <= d).
    pose proof (le_abs (x0 j)). pose proof (le_abs (x0 j - x j)). apply abs_le. lra.
  Qed.

  Lemma no_violation n x : nonnegative n x -> norm_inf n (plus_part (neg x)) = 0.
  Proof.
    intros H. apply le_antisym; [| apply norm_inf_nonnegative]. apply largest_le; [lra |].
    intros j ?%H. apply abs_le. unfold plus_part, neg. pose proof (maximum_cases (- x j) 0). lra.
  Qed.

  Lemma dot_le_plus_part n x y : nonnegative n x -> dot n x y <= dot n x (plus_part y).
  Proof. intros H. apply sum_le. intros j ?%H. apply mul_monotone; [easy | apply le_maximum]. Qed.

  (* The step of Theorem 2.2 that weighs a violation y by a multiplier x. *)
  Lemma weighed_violation n x y beta :
    nonnegative n x -> norm1 n x <= beta -> dot n x y <= beta * norm_inf n (plus_part y).
  Proof.
    intros H ?. pose proof (dot_le_plus_part n x y H). pose proof (hoelder n x (plus_part y)).
    pose proof (norm_inf_nonnegative n (plus_part y)). nra.
  Qed.

  Lemma norm1_le_dot n x y s :
    nonnegative n x -> (each j under n, s <= y j) -> s * norm1 n x <= dot n x y.
  Proof.
    intros Hx Hy. rewrite norm1_of_nonnegative, <- sum_scale by easy. apply sum_le. intros j Hj.
    rewrite mul_comm. auto using mul_monotone.
  Qed.
End Norms.
