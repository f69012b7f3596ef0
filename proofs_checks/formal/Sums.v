(* Finite sums of rationals. *)
From Coq Require Export Lia Lqa.
From Reflsn Require Export Statements.

Section Sums.
  Context {A : Type}.
  Implicit Types (l : list A) (f g : A -> Q).

  Lemma sum_le l f g : (forall a, In a l -> f a <= g a) -> sum l f <= sum l g.
  Proof.
    induction l; simpl; intros H; [lra |]. apply Qplus_le_compat; auto.
  Qed.

  Lemma sum_eq l f g : (forall a, In a l -> f a == g a) -> sum l f == sum l g.
  Proof. intros H. apply Qle_antisym; apply sum_le; intros a Ha; rewrite (H a Ha); lra. Qed.

  Lemma sum_zero l f : (forall a, In a l -> f a == 0) -> sum l f == 0.
  Proof. induction l; simpl; intros H; [lra |]. rewrite H, IHl by auto. lra. Qed.

  Lemma sum_nonnegative l f : (forall a, In a l -> 0 <= f a) -> 0 <= sum l f.
  Proof. intros H. rewrite <- (sum_zero l (fun _ => 0)) by easy. now apply sum_le. Qed.

  Lemma sum_app l l' f : sum (l ++ l') f == sum l f + sum l' f.
  Proof. induction l; simpl; lra. Qed.

  Lemma sum_plus l f g : sum l (fun a => f a + g a) == sum l f + sum l g.
  Proof. induction l; simpl; lra. Qed.

  Lemma sum_scale l t f : sum l (fun a => t * f a) == t * sum l f.
  Proof. induction l; simpl; [| rewrite IHl]; ring. Qed.

  Lemma term_le_sum l f a : (forall b, In b l -> 0 <= f b) -> In a l -> f a <= sum l f.
  Proof.
    induction l as [| b l IH]; simpl; [easy |]. intros H Ha.
    assert (0 <= f b) by auto. assert (0 <= sum l f) by (apply sum_nonnegative; auto).
    destruct Ha as [-> | Ha]; [| assert (f a <= sum l f) by auto]; lra.
  Qed.

  Lemma terms_vanish l f :
    (forall a, In a l -> 0 <= f a) -> sum l f <= 0 -> forall a, In a l -> f a == 0.
  Proof. intros H ? a Ha. pose proof (term_le_sum l f a H Ha). specialize (H a Ha). lra. Qed.
End Sums.

Lemma sum_map {A B} (h : A -> B) l f : sum (map h l) f = sum l (fun a => f (h a)).
Proof. induction l; simpl; congruence. Qed.

Lemma sum_swap {A B} (l : list A) (l' : list B) f :
  sum l (fun a => sum l' (f a)) == sum l' (fun b => sum l (fun a => f a b)).
Proof.
  induction l; simpl; [now rewrite sum_zero |]. now rewrite sum_plus, IHl.
Qed.

Lemma eq_le p q : p == q -> p <= q.
Proof. lra. Qed.

Lemma square_nonnegative q : 0 <= q * q.
Proof. nra. Qed.

(* Proves a linear relation among sums over l that holds term by term. *)
Ltac termwise l := induction l; simpl in *; lra.
