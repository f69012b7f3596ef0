(* Finite sums, and the ranges of their indices. *)
From Coq Require Export Arith.
From Reflsn Require Export Arithmetic.

Open Scope field_scope.

Lemma in_below i n : In i (below n) <-> (i < n)%nat.
Proof. rewrite in_seq. lia. Qed.

(* Proves a fact about indices. *)
Ltac index :=
  repeat match goal with H : In _ (below _) |- _ => apply in_below in H end;
  try match goal with |- In _ _ => apply in_below end; lia.
(* Splits on each comparison of indices in the goal, and drops the cases that cannot occur. *)
Ltac compare_indices :=
  repeat match goal with
  | |- context [Nat.eqb ?i ?j] => destruct (Nat.eqb_spec i j); try (exfalso; index)
  | |- context [Nat.ltb ?i ?j] => destruct (Nat.ltb_spec i j); try (exfalso; index)
  end.
(* Proves a linear relation among sums over l that holds term by term. *)
Ltac termwise l :=
  let k := fresh in generalize l; intros k; induction k; cbn [sum]; lra.

Definition update {A} (x : nat -> A) r t := fun j => if Nat.eqb j r then t else x j.

Lemma update_same {A} (x : nat -> A) r t : update x r t r = t.
Proof. unfold update. now rewrite Nat.eqb_refl. Qed.

Lemma update_other {A} (x : nat -> A) r t j : j <> r -> update x r t j = x j.
Proof. unfold update. now intros ->%Nat.eqb_neq. Qed.

Lemma each_last n (P : nat -> Prop) : (each i under S n, P i) <-> (each i under n, P i) /\ P n.
Proof.
  split; [intros H; split; [intros i ? |]; apply H; index |].
  intros [H ?] i Hi. destruct (Nat.eq_dec i n) as [-> |]; [easy | apply H; index].
Qed.

Lemma each_split m n (P : nat -> Prop) :
  (each i under m + n, P i) <-> (each i under m, P i) /\ (each j under n, P (m + j)%nat).
Proof.
  split; [intros H; split; intros i ?; apply H; index |].
  intros [H H'] i Hi. destruct (le_lt_dec m i); [| apply H; index].
  replace i with (m + (i - m))%nat by lia. apply H'. index.
Qed.

Lemma shift_back m j : (m + j - m = j)%nat.
Proof. lia. Qed.

Section Sums.
  Context {F : ordered_field}.
  Implicit Types (l : list nat) (f g : nat -> number).

  Lemma sum_le l f g : (forall i, In i l -> f i <= g i) -> sum l f <= sum l g.
  Proof.
    induction l as [| i l IH]; simpl; intros H; [lra |].
    assert (f i <= g i) by auto. assert (sum l f <= sum l g) by auto. lra.
  Qed.

  Lemma sum_eq l f g : (forall i, In i l -> f i = g i) -> sum l f = sum l g.
  Proof. induction l; simpl; intros H; f_equal; auto. Qed.

  Lemma sum_zero l f : (forall i, In i l -> f i = 0) -> sum l f = 0.
  Proof. intros ->%sum_eq. termwise l. Qed.

  Lemma sum_nonnegative l f : (forall i, In i l -> 0 <= f i) -> 0 <= sum l f.
  Proof. intros H. rewrite <- (sum_zero l (fun _ => 0)) by easy. now apply sum_le. Qed.

  Lemma sum_plus l f g : sum l (fun i => f i + g i) = sum l f + sum l g.
  Proof. termwise l. Qed.

  Lemma sum_scale l t f : sum l (fun i => t * f i) = t * sum l f.
  Proof. termwise l. Qed.

  Lemma term_le_sum l f i : (forall j, In j l -> 0 <= f j) -> In i l -> f i <= sum l f.
  Proof.
    induction l as [| j l IH]; simpl; [easy |]. intros H Hi.
    assert (0 <= f j) by auto. assert (0 <= sum l f) by (apply sum_nonnegative; auto).
    destruct Hi as [-> | Hi]; [| assert (f i <= sum l f) by auto]; lra.
  Qed.

  Lemma terms_vanish l f :
    (forall i, In i l -> 0 <= f i) -> sum l f <= 0 -> forall i, In i l -> f i = 0.
  Proof. intros H ? i Hi. pose proof (term_le_sum l f i H Hi). specialize (H i Hi). lra. Qed.

  Lemma sum_swap l l' (f : matrix) :
    sum l (fun i => sum l' (f i)) = sum l' (fun j => sum l (fun i => f i j)).
  Proof. induction l; simpl; [now rewrite sum_zero |]. now rewrite sum_plus, IHl. Qed.

  Lemma sum_last n f : sum (below (S n)) f = sum (below n) f + f n.
  Proof. rewrite seq_S. induction (below n); simpl in *; lra. Qed.

  Lemma sum_split m n f :
    sum (below (m + n)) f = sum (below m) f + sum (below n) (fun j => f (m + j)%nat).
  Proof.
    induction n; [rewrite Nat.add_0_r; simpl; lra |]. rewrite Nat.add_succ_r, !sum_last. lra.
  Qed.

  (* Two sums that differ in one term. *)
  Lemma sum_except n k f g : In k (below n) -> (each i under n, i <> k -> f i = g i) ->
    sum (below n) f = sum (below n) g + (f k - g k).
  Proof.
    induction n as [| n IH]; [easy |]. intros Hk [H Hn]%each_last. rewrite !sum_last.
    destruct (Nat.eq_dec n k) as [-> |].
    - rewrite (sum_eq _ f g); [lra |]. intros i Hi. apply H; index.
    - rewrite IH, Hn; [lra | easy | index | easy].
  Qed.

  Lemma largest_nonnegative l f : 0 <= largest l f.
  Proof. induction l; simpl; [lra |]. eapply le_trans; [eassumption | apply le_maximum]. Qed.

  Lemma le_largest l f i : In i l -> f i <= largest l f.
  Proof.
    induction l; simpl; [easy |]. intros [-> | ?]; [apply le_maximum |].
    eapply le_trans; [auto | apply le_maximum].
  Qed.

  Lemma largest_le l f t : 0 <= t -> (forall i, In i l -> f i <= t) -> largest l f <= t.
  Proof. induction l; simpl; [easy |]. intros. unfold maximum. destruct le_or_gt; auto. Qed.

  Lemma largest_eq l f g : (forall i, In i l -> f i = g i) -> largest l f = largest l g.
  Proof. induction l; simpl; intros H; f_equal; auto. Qed.
End Sums.
