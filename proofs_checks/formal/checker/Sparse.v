(* Fast arithmetic on sparse vectors. Sorted entries make it quick and make like terms cancel, but
   no lemma assumes that they are sorted. *)
From Reflsn Require Export Sums.
Export Certificates.

(** * Rationals *)

(* A sum over the least common denominator. The entries of a certificate share long denominators,
   whose gcd is found in a few steps, whereas reducing the sum would take a full gcd. *)
Definition add (a b : Q) : Q :=
  let g := Z.gcd (QDen a) (QDen b) in
  let s := (QDen b / g)%Z in
  Qnum a * s + Qnum b * (QDen a / g) # Z.to_pos (QDen a * s).

(* The library's Qred takes its gcd bit by bit. *)
Definition reduce (a : Q) : Q :=
  let g := Z.gcd (Qnum a) (QDen a) in Qnum a / g # Z.to_pos (QDen a / g).

Lemma cofactors a d : let g := Z.gcd a (Zpos d) in
  (0 < g /\ a = a / g * g /\ Zpos d = Zpos d / g * g)%Z.
Proof.
  intros g. pose proof (Z.gcd_nonneg a (Zpos d)) as Hg.
  destruct (Z.gcd_divide_l a (Zpos d)) as [r Hr], (Z.gcd_divide_r a (Zpos d)) as [s Hs].
  fold g in Hg, Hr, Hs. clearbody g. assert (0 < g)%Z by (destruct g; lia).
  rewrite Hr, Hs, !Z.div_mul by lia. easy.
Qed.

Lemma add_ok a b : add a b == a + b.
Proof.
  destruct a as [p d], b as [q e]. unfold add, Qeq, Qplus. cbn [Qnum Qden].
  destruct (cofactors (Zpos d) e) as (Hg & Hd & He).
  set (g := Z.gcd _ _) in *. set (r := (Zpos d / g)%Z) in *. set (s := (Zpos e / g)%Z) in *.
  clearbody r s g. rewrite Z2Pos.id, Pos2Z.inj_mul by nia. rewrite Hd, He. ring.
Qed.

Lemma reduce_ok a : reduce a == a.
Proof.
  destruct a as [p d]. unfold reduce, Qeq. cbn [Qnum Qden].
  destruct (cofactors p d) as (Hg & Hp & Hd).
  set (g := Z.gcd _ _) in *. set (r := (p / g)%Z) in *. set (s := (Zpos d / g)%Z) in *.
  clearbody r s g. rewrite Z2Pos.id by nia. rewrite Hp, Hd. ring.
Qed.

Definition is_zero (a : Q) := Z.eqb (Qnum a) 0.
Definition less (a b : Q) := negb (Qle_bool b a).

Lemma is_zero_spec a : BoolSpec (a == 0) (~ a == 0) (is_zero a).
Proof. unfold is_zero, Qeq. destruct (Z.eqb_spec (Qnum a) 0); constructor; simpl; lia. Qed.

Lemma less_spec a b : BoolSpec (a < b) (b <= a) (less a b).
Proof.
  unfold less, Qle_bool. destruct (Z.leb_spec (Qnum b * QDen a) (Qnum a * QDen b)); now constructor.
Qed.

Lemma less_ok a b : less a b = true -> a < b.
Proof. now destruct (less_spec a b). Qed.

Fixpoint fast_sum {A} (l : list A) (f : A -> Q) :=
  match l with [] => 0 | a :: l => add (f a) (fast_sum l f) end.

Lemma fast_sum_ok {A} (l : list A) f : fast_sum l f == sum l f.
Proof. induction l; simpl; [easy |]. now rewrite add_ok, IHl. Qed.

(** * Sparse vectors, with keys of any type *)

Section Vectors.
  Context {K : Type}.
  Implicit Types (a b : sparse K) (x : K -> Q).

  Definition evaluate a x := fast_sum a (fun e => snd e * x (fst e)).
  Definition scale t a : sparse K := if is_zero t then [] else map (fun e => (fst e, t * snd e)) a.
  Definition prune a := filter (fun e => negb (is_zero (snd e))) a.
  Definition tidy a : sparse K := map (fun e => (fst e, reduce (snd e))) (prune a).

  Lemma value_nil x : value [] x = 0.
  Proof. easy. Qed.

  Lemma value_cons k q a x : value ((k, q) :: a) x = q * x k + value a x.
  Proof. easy. Qed.

  Lemma evaluate_ok a x : evaluate a x == value a x.
  Proof. apply fast_sum_ok. Qed.

  Lemma scale_ok t a x : value (scale t a) x == t * value a x.
  Proof.
    unfold scale, value. destruct (is_zero_spec t) as [H | _]; [rewrite H; simpl; ring |].
    rewrite sum_map. termwise a.
  Qed.

  Lemma prune_ok a x : value (prune a) x == value a x.
  Proof.
    unfold value. induction a as [| e a IH]; simpl; [easy |].
    destruct (is_zero_spec (snd e)) as [H | _]; simpl; rewrite IH, ?H; ring.
  Qed.

  Lemma tidy_ok a x : value (tidy a) x == value a x.
  Proof.
    rewrite <- (prune_ok a). unfold tidy, value. rewrite sum_map.
    apply sum_eq. intros. simpl. now rewrite reduce_ok.
  Qed.

  Lemma value_along a x t d z :
    (forall k, z k == x k + t * d k) -> value a z == value a x + t * value a d.
  Proof. intros H. unfold value. induction a; simpl; [| rewrite IHa, H]; ring. Qed.

  Lemma value_minus a z x : value a (z -- x) == value a z - value a x.
  Proof. unfold value. termwise a. Qed.

  Context (order : K -> K -> comparison) (plus : Q -> Q -> Q).

  Fixpoint merge a : sparse K -> sparse K :=
    match a with
    | [] => fun b => b
    | (j, p) :: a' => fix with_a b :=
        match b with
        | [] => a
        | (k, q) :: b' =>
            match order j k with
            | Lt => (j, p) :: merge a' b
            | Eq => (j, plus p q) :: merge a' b'
            | Gt => (k, q) :: with_a b'
            end
        end
    end.

  (* A binary counter of partial sums, so that each entry is merged only log-many times. *)
  Fixpoint push (stack : list (option (sparse K))) a :=
    match stack with
    | [] => [Some a]
    | None :: rest => Some a :: rest
    | Some b :: rest => None :: push rest (merge b a)
    end.

  Fixpoint flush (stack : list (option (sparse K))) :=
    match stack with
    | [] => []
    | None :: rest => flush rest
    | Some a :: rest => merge a (flush rest)
    end.

  (* The sum of the vectors f i over i in l. *)
  Definition gather {I} (l : list I) (f : I -> sparse K) :=
    flush (fold_left (fun stack i => push stack (f i)) l []).

  Context (order_ok : forall j k, order j k = Eq -> j = k)
    (plus_ok : forall p q, plus p q == p + q).

  Lemma merge_ok a b x : value (merge a b) x == value a x + value b x.
  Proof.
    revert b. induction a as [| [j p] a IHa]; intros b; [simpl merge; rewrite value_nil; ring |].
    induction b as [| [k q] b IHb]; simpl merge in *; [rewrite value_nil; ring |].
    destruct (order j k) eqn:E; [apply order_ok in E as <- | |];
      rewrite value_cons, ?IHa, ?IHb, ?plus_ok, !value_cons; ring.
  Qed.

  Lemma push_ok stack a x : value (flush (push stack a)) x == value (flush stack) x + value a x.
  Proof.
    revert a. induction stack as [| [b |] stack IH]; intros a; simpl; rewrite ?IH, !merge_ok; ring.
  Qed.

  Lemma gather_ok {I} (l : list I) f x : value (gather l f) x == sum l (fun i => value (f i) x).
  Proof.
    unfold gather. induction l as [| i l IH] using rev_ind; [easy |].
    rewrite fold_left_app, sum_app. simpl. rewrite push_ok, IH. ring.
  Qed.
End Vectors.

(** * Linear forms, keyed by column, and bilinear forms, keyed by pairs of columns *)

Notation form := (sparse nat).

Definition combine {I} (l : list I) f : form := gather Nat.compare add l f.
Definition plus_form (a b : form) := merge Nat.compare add a b.

Lemma combine_ok {I} (l : list I) f x : value (combine l f) x == sum l (fun i => value (f i) x).
Proof. apply gather_ok; [apply Nat.compare_eq | apply add_ok]. Qed.

Lemma plus_form_ok a b x : value (plus_form a b) x == value a x + value b x.
Proof. apply merge_ok; [apply Nat.compare_eq | apply add_ok]. Qed.

Definition pair_order (a b : nat * nat) :=
  match Nat.compare (fst a) (fst b) with Eq => Nat.compare (snd a) (snd b) | other => other end.

(* The terms of a factorisation have unrelated denominators, so here each sum is reduced. *)
Definition combine_pairs {I} (l : list I) f := gather pair_order (fun p q => reduce (add p q)) l f.

Lemma combine_pairs_ok {I} (l : list I) f x :
  value (combine_pairs l f) x == sum l (fun i => value (f i) x).
Proof.
  apply gather_ok; [| intros; now rewrite reduce_ok, add_ok].
  intros [i j] [i' j']. unfold pair_order. simpl.
  destruct (Nat.compare_spec i i'), (Nat.compare_spec j j'); congruence.
Qed.

Definition bilinear (P : sparse (nat * nat)) (x z : vector) :=
  value P (fun ij => x (fst ij) * z (snd ij)).

Definition outer (a b : form) : sparse (nat * nat) :=
  flat_map (fun e => map (fun f => (fst e, fst f, snd e * snd f)) b) a.

Lemma outer_ok a b x z : bilinear (outer a b) x z == value a x * value b z.
Proof.
  unfold bilinear, value. induction a as [| e a IH]; simpl; [ring |].
  rewrite sum_app, IH, sum_map. clear IH. termwise b.
Qed.

(* The form z -> (xPz + zPx)/2, which is Px for a symmetric P. *)
Definition bend (P : sparse (nat * nat)) (x : vector) : form :=
  combine P (fun '(i, j, q) =>
    plus_form [(j, (1#2) * q * x i)] [(i, (1#2) * q * x j)]).

Lemma bend_ok P x z : value (bend P x) z == (1#2) * (bilinear P x z + bilinear P z x).
Proof.
  unfold bend, bilinear. rewrite combine_ok.
  induction P as [| [[i j] q] P IH]; [easy |].
  cbn [sum]. rewrite IH, plus_form_ok, !value_cons, !value_nil. simpl. ring.
Qed.
