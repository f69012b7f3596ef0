(* Facts that hold for all small t > 0, and sequences that tend to 0. *)
From Reflsn Require Export Norms.

Section Limits.
  Context {F : ordered_field}.
  Implicit Types P Q : number -> Prop.

  Lemma for_small_implies P Q : for_small P -> (forall t, 0 < t -> P t -> Q t) -> for_small Q.
  Proof. intros (t0 & ? & HP) HQ. exists t0. split; [easy |]. intros t Ht. now apply HQ, HP. Qed.

  Lemma for_small_always P : (forall t, 0 < t -> P t) -> for_small P.
  Proof. intros H. exists 1. split; [lra |]. intros t [? _]. auto. Qed.

  Lemma for_small_and P Q : for_small P -> for_small Q -> for_small (fun t => P t /\ Q t).
  Proof.
    intros (s & ? & HP) (t & ? & HQ).
    destruct (le_or_gt s t); [exists s | exists t]; (split; [easy |]); intros r ?;
      (split; [apply HP | apply HQ]; lra).
  Qed.

  Lemma for_small_each n (P : nat -> number -> Prop) :
    (each i under n, for_small (P i)) -> for_small (fun t => each i under n, P i t).
  Proof.
    induction n as [| n IH]; [intros _; now apply for_small_always |].
    intros [H%IH Hn]%each_last. apply (for_small_implies _ _ (for_small_and _ _ H Hn)).
    intros t _. apply (each_last n (fun i => P i t)).
  Qed.

  Lemma for_small_witness P : for_small P -> exists t, 0 < t /\ P t.
  Proof. intros (t & ? & H). exists t. split; [easy | apply H; lra]. Qed.

  Lemma stays_positive a d : 0 < a -> for_small (fun t => 0 < a + t * d).
  Proof.
    intros Ha. destruct (le_or_gt 0 d); [apply for_small_always; nra |].
    destruct (quotient a (- d - d)) as [s Hs]; [lra |]. exists s. split; nra.
  Qed.

  Lemma eventually_and (P Q : nat -> Prop) :
    eventually P -> eventually Q -> eventually (fun i => P i /\ Q i).
  Proof. intros [i HP] [j HQ]. exists (i + j)%nat. split; [apply HP | apply HQ]; lia. Qed.

  Lemma vanishes_below s a b :
    0 < s -> eventually (fun i => a i <= s * b i) -> vanishes b -> vanishes a.
  Proof.
    intros Hs H Hb e He. destruct (quotient e s) as [t ->]; [lra |].
    destruct (eventually_and _ _ H (Hb t ltac:(nra))) as [i0 Hi0]. exists i0. intros i ?%Hi0. nra.
  Qed.

  Lemma power_nonnegative q i : 0 <= q -> 0 <= q ^ i.
  Proof. induction i; simpl; [lra | auto using mul_nonnegative]. Qed.

  Lemma power_mul p q i : (p * q) ^ i = p ^ i * q ^ i.
  Proof. induction i as [| i IH]; simpl; [| rewrite IH]; lra. Qed.

  Lemma bernoulli q i : 0 <= q <= 1 -> q ^ i * (1 + of_nat i * (1 - q)) <= 1.
  Proof.
    intros Hq. induction i as [| i IH]; [cbn; lra |].
    unfold of_nat at 1. rewrite sum_last. fold (of_nat i). cbn [power].
    pose proof (of_nat_nonnegative i). pose proof (power_nonnegative q i (proj1 Hq)).
    assert (0 <= q ^ i * (1 + of_nat i) * (1 - q) * (1 - q)) by (repeat apply mul_nonnegative; lra).
    lra.
  Qed.

  Lemma geometric_vanishes a q : archimedean F -> 0 <= q < 1 -> vanishes (fun i => a * q ^ i).
  Proof.
    intros HF Hq e He. assert (0 < e * (1 - q)) by nra.
    destruct (quotient a (e * (1 - q))) as [s Hs]; [lra |]. destruct (HF s) as [i0 Hi0].
    exists i0. intros i Hi.
    assert (s <= of_nat i).
    { replace i with (i0 + (i - i0))%nat by lia. unfold of_nat in *. rewrite sum_split.
      pose proof (of_nat_nonnegative (i - i0)). unfold of_nat in *. lra. }
    assert (Ha : a < e * (1 + of_nat i * (1 - q))) by nra. clear Hs Hi0.
    pose proof (mul_monotone _ _ e ltac:(lra) (bernoulli q i ltac:(lra))).
    destruct (le_or_gt (q ^ i) 0) as [| Hpositive].
    - pose proof (power_nonnegative q i (proj1 Hq)). replace (q ^ i) with 0; lra.
    - pose proof (mul_positive (e * (1 + of_nat i * (1 - q)) - a) _ ltac:(lra) Hpositive). lra.
  Qed.
End Limits.
