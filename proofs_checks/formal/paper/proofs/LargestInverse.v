(* There are finitely many bases, so one of their inverses has the largest norm. *)
From Reflsn Require Export Bases.

Section LargestInverse.
  Context {F : ordered_field} (p : lp).
  Notation N := (1 + n p)%nat. Notation columns := (m p + n p)%nat.

  Lemma inverts_same pick pick' C C' : inverts p pick C ->
    (each t under N, pick' t = pick t) -> (each i under N, equal N (C' i) (C i)) ->
      inverts p pick' C'.
  Proof.
    intros H Hpick HC j Hj. destruct (H j Hj) as [? Hproducts]. split; [now rewrite Hpick |].
    intros i Hi. destruct (Hproducts i Hi) as [Hright Hleft].
    split; [rewrite <- Hright | rewrite <- Hleft]; apply sum_eq; intros t Ht;
      unfold basis, transpose; now rewrite Hpick, HC.
  Qed.

  Lemma inverse_is_unique pick C C' : inverts p pick C -> inverts p pick C' ->
    matrix_norm p C = matrix_norm p C'.
  Proof.
    intros H H'. apply largest_eq. intros j Hj. apply norm1_equal. intros i Hi.
    transitivity (dot N (C i) (times N (basis p pick) (transpose C' j))).
    - unfold transpose at 1. rewrite dot_comm, <- (dot_identity_column N j (C i) Hj).
      apply dot_equal_l. intros t Ht. symmetry. now apply (H' j Hj).
    - rewrite <- dot_transpose, <- (dot_identity N i (transpose C' j) Hi).
      apply dot_equal_l. intros t Ht. unfold times. rewrite dot_comm. now apply (H t Ht).
  Qed.

  (* The entries of an inverse solve a linear system in N^2 unknowns. *)
  Lemma singular_or_not pick :
    in_range p pick -> (forall C, ~ inverts p pick C) \/ exists C, inverts p pick C.
  Proof.
    intros Hrange. set (rows (y : vector) i j := y (j + i * N)%nat).
    destruct (empty_or_not (N * N) (fun y => each j under N, each i under N,
      product p (basis p pick) (rows y) i j = identity i j /\
        product p (rows y) (basis p pick) i j = identity i j))
      as [Hempty | [y Hy]].
    - unfold product, transpose, rows. linear; rewrite in_below in *; nia.
    - left. intros C HC. apply (Hempty (fun k => C (k / N)%nat (k mod N))). intros j Hj.
      apply (inverts_same pick pick C _ HC); [easy | | easy]. intros i _ t Ht%in_below. unfold rows.
      now rewrite Nat.div_add, Nat.mod_add, Nat.div_small, Nat.mod_small.
    - right. exists (rows y). split; auto.
  Qed.

  Definition empty_or_largest (set : matrix -> Prop) :=
    (forall C, ~ set C) \/ exists C, maximises (matrix_norm p) set C.

  Lemma same_set (set set' : matrix -> Prop) :
    empty_or_largest set -> (forall C, set' C <-> set C) -> empty_or_largest set'.
  Proof. intros H E. unfold empty_or_largest, maximises. now setoid_rewrite E. Qed.

  Lemma finite_union l (set : nat -> matrix -> Prop) :
    (forall j, In j l -> empty_or_largest (set j)) ->
    empty_or_largest (fun C => exists j, In j l /\ set j C).
  Proof.
    induction l as [| j l IH]; intros H; [left; now intros C (j & [] & _) |].
    specialize (IH ltac:(auto with datatypes)). set (rest C := exists j, In j l /\ set j C) in IH.
    apply (same_set (fun C => set j C \/ rest C));
      [| clear; unfold rest; simpl; firstorder congruence].
    destruct (H j (or_introl eq_refl)) as [Hj | (C & ? & Hj)]; clear H.
    { apply (same_set _ _ IH). intros C. specialize (Hj C). tauto. }
    right. destruct IH as [Hl | (C' & ? & Hl)].
    { exists C. split; [auto |]. now intros B [?%Hj | ?%Hl]. }
    destruct (le_or_gt (matrix_norm p C) (matrix_norm p C')); [exists C' | exists C];
      (split; [auto |]); intros B [?%Hj | ?%Hl]; lra.
  Qed.

  (* The bases that differ from a given choice of columns in the first few places alone. *)
  Lemma first_places count : forall start, in_range p start -> empty_or_largest (fun C =>
    exists pick, inverts p pick C /\ each t under N, (count <= t)%nat -> pick t = start t).
  Proof.
    induction count as [| k IH]; intros start Hrange.
    - apply (same_set (inverts p start)).
      + destruct (singular_or_not start Hrange) as [| [C HC]]; [now left | right].
        exists C. split; [easy |]. intros. now apply eq_le, (inverse_is_unique start).
      + split; [| eauto]. intros (pick & HC & E). apply (inverts_same _ _ _ _ HC); [| easy].
        intros. symmetry. auto with arith.
    - eapply same_set.
      { apply (finite_union (below columns)). intros j Hj. apply (IH (update start k j)).
        intros t ?. unfold update. compare_indices; auto. }
      split.
      + intros (pick & HC & E). exists (pick (Nat.min k (n p))). split; [apply HC; index |].
        exists pick. split; [easy |]. intros t ? ?. unfold update.
        compare_indices; [f_equal | apply E]; index.
      + intros (j & _ & pick & HC & E). exists pick. split; [easy |]. intros t ? ?.
        rewrite E, update_other; easy || lia.
  Qed.

  Lemma largest_inverse_exists : b_is_not_zero p -> exists K, largest_inverse_norm p K.
  Proof.
    intros (start & C & HC & Hrange)%first_basis.
    destruct (same_set _ (fun C => exists pick, inverts p pick C) (first_places N start Hrange))
      as [H | [C' H]].
    - split; [intros [pick ?] | intros (pick & ? & _)]; exists pick; [| easy]. split; [easy |].
      intros. index.
    - destruct (H C). eauto using solves_inverts.
    - now exists (matrix_norm p C'), C'.
  Qed.
End LargestInverse.
