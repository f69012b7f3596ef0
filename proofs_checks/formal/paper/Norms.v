(* Scalar products and norms. *)
From Reflsn Require Export Sums.

Section Largest.
  Context {A : Type}.
  Implicit Types (l : list A) (f : A -> Q).

  Lemma largest_nonnegative l f : 0 <= largest l f.
  Proof. induction l; simpl; [easy |]. eapply Qle_trans; [eassumption | apply Q.le_max_r]. Qed.

  Lemma le_largest l f a : In a l -> f a <= largest l f.
  Proof.
    induction l; simpl; [easy |]. intros [-> | ?]; [apply Q.le_max_l |].
    eapply Qle_trans; [auto | apply Q.le_max_r].
  Qed.

  Lemma largest_le l f t : 0 <= t -> (forall a, In a l -> f a <= t) -> largest l f <= t.
  Proof. induction l; simpl; auto using Q.max_lub. Qed.
End Largest.

Lemma abs_cases q : 0 <= q /\ Qabs q == q \/ q <= 0 /\ Qabs q == - q.
Proof. apply Qabs_case; intros; [left | right]; easy. Qed.

Lemma le_plus_part (x : vector) j : 0 <= plus_part x j /\ x j <= plus_part x j.
Proof. split; [apply Q.le_max_r | apply Q.le_max_l]. Qed.

Section Norms.
  Context (n : nat).
  Implicit Types x y z : vector.

  Lemma dot_comm x y : dot n x y == dot n y x.
  Proof. unfold dot. termwise (below n). Qed.

  Lemma dot_minus_l x y z : dot n (x -- y) z == dot n x z - dot n y z.
  Proof. unfold dot. termwise (below n). Qed.

  Lemma dot_minus_r x y z : dot n z (x -- y) == dot n z x - dot n z y.
  Proof. unfold dot. termwise (below n). Qed.

  Lemma dot_neg x y : dot n x (neg y) == - dot n x y.
  Proof. unfold dot, neg. termwise (below n). Qed.

  Lemma dot_nonnegative x y : nonnegative n x -> nonnegative n y -> 0 <= dot n x y.
  Proof. intros. apply sum_nonnegative. auto using Qmult_le_0_compat. Qed.

  Lemma distance2_nonnegative x y : 0 <= distance2 n x y.
  Proof. apply sum_nonnegative. intros. apply square_nonnegative. Qed.

  Lemma distance2_comm x y : distance2 n x y == distance2 n y x.
  Proof. apply sum_eq. intros. ring. Qed.

  Lemma norm1_nonnegative x : 0 <= norm1 n x.
  Proof. apply sum_nonnegative. intros. apply Qabs_nonneg. Qed.

  Lemma norm_inf_nonnegative x : 0 <= norm_inf n x.
  Proof. apply largest_nonnegative. Qed.

  Lemma hoelder x y : dot n x y <= norm_inf n y * norm1 n x.
  Proof.
    unfold norm1. rewrite <- sum_scale. apply sum_le. intros j Hj.
    pose proof (le_largest _ (fun j => Qabs (y j)) j Hj) as H. fold (norm_inf n y) in H.
    cbv beta in H.
    eapply Qle_trans; [apply Qle_Qabs |]. rewrite Qabs_Qmult. pose proof (Qabs_nonneg (x j)). nra.
  Qed.

  Lemma dot_le_plus_part x y : nonnegative n x -> dot n x y <= dot n x (plus_part y).
  Proof. intros H. apply sum_le. intros j ?%H. pose proof (le_plus_part y j). nra. Qed.

  (* The step of Theorem 2.2 that weighs a violation y by a multiplier x. *)
  Lemma weighed_violation x y beta :
    nonnegative n x -> norm1 n x <= beta -> dot n x y <= beta * norm_inf n (plus_part y).
  Proof.
    intros H ?. pose proof (dot_le_plus_part x y H). pose proof (hoelder x (plus_part y)).
    pose proof (norm_inf_nonnegative (plus_part y)). nra.
  Qed.

  Lemma norm1_le_dot x y s :
    nonnegative n x -> (each j under n, s <= y j) -> s * norm1 n x <= dot n x y.
  Proof.
    intros Hx Hy. unfold norm1. rewrite <- sum_scale. apply sum_le. intros j Hj.
    specialize (Hx j Hj). specialize (Hy j Hj). rewrite Qabs_pos by easy. nra.
  Qed.
End Norms.

Lemma dot_transpose n m (A : matrix) x u :
  dot n x (fun j => dot m u (column A j)) == dot m u (fun i => dot n (A i) x).
Proof.
  unfold dot, column.
  transitivity (sum (below n) (fun j => sum (below m) (fun i => x j * (u i * A i j)))).
  - apply sum_eq. intros. now rewrite sum_scale.
  - rewrite sum_swap. apply sum_eq. intros. rewrite <- sum_scale. apply sum_eq. intros. ring.
Qed.
