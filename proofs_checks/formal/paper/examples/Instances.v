(* The small programs of the examples and the counterexamples, over the rationals. *)
From Coq Require Export QArith.
From Reflsn Require Export Rationals Perturbation.
From Reflsn Require Section2.

Open Scope field_scope.
(* Unfolding the arithmetic of fractions on unknowns is slow, so Coq should try it last. *)
Strategy 100 [rationals rational zero one add mul opp inv at_most less maximum].

Definition of_list (entries : list Q) : vector := fun j => rational (nth j entries 0%Q).
Definition of_rows (rows : list (list Q)) : matrix := fun i => of_list (nth i rows []).
(* Numerals in these lists are those of Q, in which 3#2 is 3/2. *)
Notation vec entries := (of_list entries%Q).
Notation mat rows := (of_rows rows%Q).
Notation pair_of u v := (Build_pair _ (of_list u%Q) (of_list v%Q)).

Definition is_at_most (x y : number) := if le_or_gt x y then true else false.

Lemma is_at_most_true x y : is_at_most x y = true <-> x <= y.
Proof. unfold is_at_most. destruct le_or_gt; split; easy || lra. Qed.

Lemma is_at_most_false x y : is_at_most y x = false -> x < y.
Proof. unfold is_at_most. now destruct le_or_gt. Qed.

(* Splits a goal "each j under n, ...", for a given n, into one for each j. *)
Ltac each_index :=
  let H := fresh in
  intros ? H; vm_compute in H; repeat (destruct H as [<- | H]); [.. | destruct H].
(* Proves a statement about given numbers, by evaluating each of its parts. *)
Ltac calculate :=
  lazymatch goal with
  | |- _ /\ _ => split; calculate
  | |- forall j, In j _ -> _ => each_index; calculate
  | |- In _ _ => vm_compute; tauto
  | |- _ <= _ => apply is_at_most_true; vm_compute; reflexivity
  | |- _ < _ => apply is_at_most_false; vm_compute; reflexivity
  | |- _ = _ => apply le_antisym; calculate
  | |- _ => progress red; calculate
  end.
Notation calculated := ltac:(calculate) (only parsing).
(* Writes out the sums of a small program, for lra. *)
Declare Reduction written_out :=
  cbv -[number rationals zero one add sub mul div opp inv at_most less rational abs maximum].
Ltac write_out :=
  match goal with |- ?G => let G' := eval written_out in G in change G' end.
Ltac write_out_in H := let T := type of H in let T' := eval written_out in T in change T' in H.

(** * Section 2 *)

(* f = (x + 1)^2 / 2 and g = -x, which repeats the constraint x >= 0. *)
Definition bound_twice := Section2.Build_program _ 1 1 1
  (fun x _ => x O + 1) (fun x _ => - x O) (fun _ _ _ => - (1)).

Lemma bound_twice_is_convex : Section2.strongly_convex bound_twice.
Proof. split; [calculate |]. split; intros x y; [| intros i _]; write_out; lra. Qed.

(* f = (x - 2)^2 / 2 and g = x^2 - r, over any field. The solution is the root of r, if r <= 4. *)
Definition curved {F : ordered_field} r := Section2.Build_program F 1 1 1
  (fun x _ => x O - 2) (fun x _ => x O * x O - r) (fun x _ _ => 2 * x O).

Lemma curved_is_convex {F : ordered_field} r : Section2.strongly_convex (curved r).
Proof.
  split; [write_out; lra |].
  split; intros x y; [| intros i _; pose proof (square_nonnegative (x O - y O))]; write_out; lra.
Qed.

(** * Section 3 *)

Definition example_3_3 := Build_lp _ 2 2 (mat [[-1; 0]; [0; 1]]) (vec [-2; 1]) (vec [0; 1]).

(* Its only optimum is (1, 1). *)
Definition wedge := Build_lp _ 2 3
  (mat [[1; 1#100]; [-1; 1#100]; [0; -10]]) (vec [101#100; -99#100; -10]) (vec [0; 1]).

(* Maximise x + 2y with x + 2y <= 10 and x <= 6. Here xbar = (2, 4) and epsbar = 1/2. *)
Definition tie := Build_lp _ 2 2 (mat [[-1; -2]; [-1; 0]]) (vec [-10; -6]) (vec [-1; -2]).

Lemma solved_by p eps x w : 0 <= eps /\ exact p eps x w -> perturbed_optimal p eps x.
Proof. intros [? ?]. apply perturbed_iff; eauto. Qed.

Lemma optimal_by p x w : exact p 0 x w -> optimal p x.
Proof. intros. apply lp_multipliers_ok. eauto. Qed.

Lemma first_row_shows p : In O (below (m p)) /\ 0 < b p O * b p O -> b_is_not_zero p.
Proof. intros [? H]. exists O. split; [easy |]. intros E. rewrite E in H. lra. Qed.

(* The signs and equations of Definition 3.6 for an LP with two columns, as hypotheses for lra. *)
Ltac spell_out H :=
  let Hu := fresh in let Hv := fresh in let Hx := fresh in
  let add fact := try (let h := fresh in pose proof (fact calculated) as h; write_out_in h) in
  destruct H as (Hu & Hv & Hx);
  add (Hx 0%nat); add (Hx 1%nat); add (Hv 0%nat); add (Hv 1%nat);
  add (Hu 0%nat); add (Hu 1%nat); add (Hu 2%nat);
  repeat match goal with
  | Hsign : nonnegative ?n ?x |- context [norm1 ?n ?x] => rewrite (norm1_of_nonnegative n x Hsign)
  end.

(** * Every basis of an LP with two columns, by Cramer's rule *)

Definition adjugate (B : matrix) : matrix := fun i j =>
  let at_ r s := B (Nat.modulo (j + r) 3) (Nat.modulo (i + s) 3) in
  at_ 1%nat 1%nat * at_ 2%nat 2%nat - at_ 1%nat 2%nat * at_ 2%nat 1%nat.
Definition determinant (B : matrix) := dot 3 (B O) (transpose (adjugate B) O).
Definition inverse (B : matrix) : matrix := fun i j => adjugate B i j / determinant B.

Lemma cramer (B C : matrix) :
  (each j under 3, each i under 3, dot 3 (B i) (transpose C j) = identity i j) ->
  each j under 3, each i under 3, C i j = inverse B i j.
Proof.
  intros H. set (BC i j := dot 3 (B i) (transpose C j)).
  assert (Hdet : determinant B * determinant C = 1).
  { transitivity (determinant BC); [write_out; lra |]. fold BC in H.
    assert (E : each j under 3, each i under 3, BC i j = identity i j) by easy. clearbody BC.
    write_out. rewrite !E by (simpl; auto). write_out. lra. }
  intros j Hj i Hi.
  assert (Hscaled : determinant B * C i j = adjugate B i j).
  { rewrite <- (dot_identity_column 3 j (adjugate B i) Hj), <- (dot_equal_l _ _ _ _ (H j Hj)).
    clear - Hi. revert i Hi. each_index; write_out; lra. }
  unfold inverse. rewrite <- Hscaled. clear - Hdet.
  assert (Hnonzero : determinant B <> 0) by (intros E; rewrite E in Hdet; lra).
  pose proof (div_mul (C i j) _ Hnonzero). lra.
Qed.

(* To prove a fact about the norms of a basis and its inverse, try each choice of three columns. *)
Lemma every_basis rows A b c (holds : number -> number -> bool) :
  let p := Build_lp _ 2 rows A b c in
  let all := fun test => forallb test (below (rows + 2)) in
  all (fun i => all (fun j => all (fun k => let B := basis p (fun t => nth t [i; j; k] O) in
    holds (matrix_norm p B) (matrix_norm p (inverse B))))) = true ->
  forall pick C, inverts p pick C -> holds (matrix_norm p (basis p pick)) (matrix_norm p C) = true.
Proof.
  intros p all H pick C HC. unfold all in H.
  rewrite forallb_forall in H. specialize (H (pick 0%nat) ltac:(apply HC; simpl; auto)).
  rewrite forallb_forall in H. specialize (H (pick 1%nat) ltac:(apply HC; simpl; auto)).
  rewrite forallb_forall in H. specialize (H (pick 2%nat) ltac:(apply HC; simpl; auto)).
  replace (matrix_norm p C) with (matrix_norm p (inverse (basis p pick))).
  - revert H. cbv -[number rationals zero add sub mul div abs maximum stacked]. exact id.
  - apply largest_eq. intros j Hj. apply norm1_equal. intros i Hi. symmetry.
    apply (cramer _ C); [| easy ..]. intros j' Hj' i' Hi'. exact (proj1 (proj2 (HC j' Hj') i' Hi')).
Qed.
