(* Two facts of linear algebra that unverified code suggests and this file checks. The lemmas hold
   whatever is suggested, so a wrong suggestion can only cause a rejection. *)
From Coq Require Import FMapPositive.
From Reflsn Require Export Sparse.

(** * P is semidefinite, because it is a sum of squares with positive weights *)

Definition squares := list (Q * form).

Definition is_sum_of (P : sparse (nat * nat)) (S : squares) :=
  let sum_of_squares := combine_pairs S (fun s => outer (scale (fst s) (snd s)) (snd s)) in
  let difference := combine_pairs [P; scale (-1) sum_of_squares] (fun a => a) in
  forallb (fun s => less 0 (fst s)) S && match prune difference with [] => true | _ => false end.

Section Squares.
  Context P S (checked : is_sum_of P S = true).

  Lemma weights_positive s : In s S -> 0 < fst s.
  Proof.
    apply andb_prop in checked as [H _]. rewrite forallb_forall in H. intros. now apply less_ok, H.
  Qed.

  Lemma squares_ok x z :
    bilinear P x z == sum S (fun s => fst s * (value (snd s) x * value (snd s) z)).
  Proof.
    apply andb_prop in checked as [_ H]. destruct (prune _) eqn:E; [| easy].
    assert (Z : bilinear [] x z == 0) by easy. rewrite <- E in Z. unfold bilinear in *.
    rewrite prune_ok, combine_pairs_ok in Z. cbn [sum] in Z.
    rewrite scale_ok, combine_pairs_ok in Z.
    rewrite (sum_eq S _ (fun s => fst s * (value (snd s) x * value (snd s) z))) in Z; [lra |].
    intros s _. etransitivity; [apply outer_ok |]. rewrite scale_ok. ring.
  Qed.

  Let terms_nonnegative d s : In s S -> 0 <= fst s * (value (snd s) d * value (snd s) d).
  Proof. intros H%weights_positive. apply Qmult_le_0_compat; nra. Qed.

  Lemma semidefinite d : 0 <= bilinear P d d.
  Proof. rewrite squares_ok. apply sum_nonnegative, terms_nonnegative. Qed.

  Lemma flat_squares d : bilinear P d d <= 0 -> forall s, In s S -> value (snd s) d == 0.
  Proof.
    rewrite squares_ok. intros H s Hs. pose proof (weights_positive s Hs).
    destruct (Qmult_integral _ _ (terms_vanish _ _ (terms_nonnegative d) H s Hs)); nra.
  Qed.

  Lemma flat_bend d w : bilinear P d d <= 0 -> value (bend P w) d == 0.
  Proof.
    intros H. rewrite bend_ok, !squares_ok, !sum_zero; [easy | |];
      intros s Hs; rewrite (flat_squares d H s Hs); ring.
  Qed.
End Squares.

(** * Where some forms vanish, so do some columns, because an elimination isolates each *)

(* The given forms are numbered from 1. Each step combines earlier forms and takes the next number.
   [isolating j] is the number of a form whose one entry is in column j. *)
Record elimination := { steps : list (sparse positive); isolating : nat -> positive }.

Definition known := (positive * PositiveMap.t form)%type.
Definition recall (K : known) k :=
  match PositiveMap.find k (snd K) with Some a => a | None => [] end.
Definition learn (K : known) a : known := (Pos.succ (fst K), PositiveMap.add (fst K) a (snd K)).
Definition derive K (step : sparse positive) :=
  learn K (tidy (combine step (fun e => scale (snd e) (recall K (fst e))))).

Definition isolates (given : list form) (E : elimination) (N : list nat) :=
  let K := fold_left derive (steps E) (fold_left learn given (1%positive, PositiveMap.empty _)) in
  forallb (fun j =>
    match recall K (isolating E j) with
    | [(k, q)] => Nat.eqb k j && negb (is_zero q)
    | _ => false
    end) N.

Lemma fold_keeps {A B} (I : A -> Prop) (f : A -> B -> A) l :
  (forall a b, In b l -> I a -> I (f a b)) -> forall a, I a -> I (fold_left f l a).
Proof. induction l; simpl; auto. Qed.

Lemma isolates_ok given E N d : isolates given E N = true ->
  (forall a, In a given -> value a d == 0) -> forall j, In j N -> d j == 0.
Proof.
  unfold isolates. set (K := fold_left derive _ _). rewrite forallb_forall. intros H Hgiven j Hj.
  set (vanish K := forall k, value (recall K k) d == 0).
  assert (Hlearn : forall K a, vanish K -> value a d == 0 -> vanish (learn K a)).
  { intros K' a HK Ha k. unfold recall, learn. simpl.
    destruct (Pos.eq_dec k (fst K')) as [-> | ?];
      [now rewrite PositiveMap.gss | rewrite PositiveMap.gso by easy; apply HK]. }
  assert (HK : vanish K).
  { apply fold_keeps; [| apply fold_keeps; [auto |]].
    - intros K' step _ HK. apply Hlearn; [easy |]. rewrite tidy_ok, combine_ok.
      apply sum_zero. intros e _. rewrite scale_ok, (HK (fst e)). ring.
    - intros k. unfold recall. simpl. now rewrite PositiveMap.gempty. }
  specialize (H j Hj). specialize (HK (isolating E j)).
  destruct (recall K _) as [| [k q] [|]]; try easy.
  apply andb_prop in H as [->%Nat.eqb_eq H]. rewrite value_cons, value_nil, Qplus_0_r in HK.
  destruct (is_zero_spec q), (Qmult_integral _ _ HK); easy.
Qed.
