(* The bases of [[A^T, I], [b, 0]]: pivots, the existence of a basic solution that is as good as a
   given one, and the largest norm of an inverse. *)
From Reflsn Require Export Attainment Section3.

Section Pivots.
  Context {F : ordered_field}.

  Lemma ratio_test N z d : nonnegative N z ->
    nonnegative N d \/
    exists k t, In k (below N) /\ d k < 0 /\ 0 <= t /\ z k + t * d k = 0 /\
      nonnegative N (move z t d).
  Proof.
    unfold nonnegative, move. induction N as [| N IH]; [now left |]. intros [Hz Hlast]%each_last.
    assert (Hstop : forall t, 0 <= t -> z N + t * d N < 0 -> (each i under N, 0 <= z i + t * d i) ->
      exists k t, In k (below (S N)) /\ d k < 0 /\ 0 <= t /\ z k + t * d k = 0 /\
                  each i under S N, 0 <= z i + t * d i).
    { intros t ? ? Ht. assert (d N < 0) by nra. destruct (quotient (- z N) (d N)) as [s ?]; [lra |].
      assert (Hs : 0 <= s <= t) by nra. exists N, s. repeat split; try lra; [index |].
      apply each_last. split; [| lra]. intros i Hi. specialize (Hz i Hi). specialize (Ht i Hi).
      clear - Hs Hz Ht. destruct (le_or_gt 0 (d i)); nra. }
    destruct (IH Hz) as [Hd | (k & t & ? & ? & ? & ? & ?)].
    - destruct (le_or_gt 0 (d N)); [left; now apply each_last | right].
      destruct (quotient (- z N - 1) (d N)) as [t ?]; [lra |]. assert (0 <= t) by nra.
      apply (Hstop t); [lra .. |]. intros i Hi. specialize (Hz i Hi). specialize (Hd i Hi). nra.
    - right. destruct (le_or_gt 0 (z N + t * d N)); [| now apply (Hstop t)].
      exists k, t. repeat split; auto; [index | now apply each_last].
  Qed.

  (* A nonbasic variable has the value a, the column alpha and the reduced cost delta. It can fall
     by t, at no higher cost, until it or a basic variable is 0. *)
  Lemma simplex_step N z alpha a delta : nonnegative N z -> 0 <= a ->
    (nonnegative N (neg alpha) -> 0 <= delta) ->
    exists t, t <= a /\ 0 <= t * delta /\ nonnegative N (move z t alpha) /\
      (t = a \/ exists k, In k (below N) /\ alpha k <> 0 /\ move z t alpha k = 0).
  Proof.
    intros Hz Ha Hbounded. destruct (le_or_gt 0 delta).
    - assert (Hall : nonnegative N (move z a alpha) -> exists t, t <= a /\ 0 <= t * delta /\
        nonnegative N (move z t alpha) /\
        (t = a \/ exists k, In k (below N) /\ alpha k <> 0 /\ move z t alpha k = 0))
        by (exists a; auto using le_refl, mul_nonnegative).
      destruct (ratio_test N z alpha Hz) as [Hd | (k & t & ? & ? & ? & ? & Ht)].
      + apply Hall. intros i Hi. specialize (Hz i Hi). specialize (Hd i Hi). unfold move. nra.
      + destruct (le_or_gt t a) as [| Hta].
        * exists t. repeat split; auto using mul_nonnegative. right. exists k. repeat split; auto.
        lra.
        * apply Hall. intros i Hi. specialize (Hz i Hi). specialize (Ht i Hi). unfold move in *.
          clear - Hz Ht Hta Ha. destruct (le_or_gt 0 (alpha i)); nra.
    - destruct (ratio_test N z (neg alpha) Hz) as [?%Hbounded | (k & t & ? & ? & ? & ? & Ht)];
        [lra |].
      unfold move, neg in *. exists (- t). repeat split; [lra | nra | intros i ?%Ht; lra |].
      right. exists k. repeat split; auto; lra.
  Qed.

  Lemma dot_exchange N (f : vector) pick k j z : In k (below N) ->
    dot N (fun t => f (update pick k j t)) z =
      dot N (fun t => f (pick t)) z + z k * (f j - f (pick k)).
  Proof.
    intros Hk. unfold dot. rewrite (sum_except N k _ (fun t => f (pick t) * z t) Hk).
    - rewrite update_same. lra.
    - intros. now rewrite update_other.
  Qed.

  Lemma dot_update N x z k s :
    In k (below N) -> dot N x (update z k s) = dot N x z + x k * (s - z k).
  Proof.
    intros Hk. unfold dot. rewrite (sum_except N k _ (fun t => x t * z t) Hk).
    - rewrite update_same. lra.
    - intros. now rewrite update_other.
  Qed.
End Pivots.

Section BasicSolutions.
  Context {F : ordered_field} (p : lp).
  Notation N := (1 + n p)%nat. Notation columns := (m p + n p)%nat. Notation M := (stacked p).

  Definition solves pick C :=
    forall z r, equal N (times N (basis p pick) z) r <-> equal N z (times N C r).
  Definition in_range (pick : nat -> nat) := each t under N, In (pick t) (below columns).

  Lemma solves_inverts pick C : solves pick C -> in_range pick -> inverts p pick C.
  Proof.
    intros H Hrange j Hj. split; [auto |]. intros i Hi. rewrite identity_comm. split.
    - apply (H (transpose C j) (identity j)); [| easy]. intros t _. unfold times.
      now rewrite dot_comm, dot_identity.
    - symmetry. apply (H (identity j) (transpose (basis p pick) j)); [| easy]. intros t _.
      unfold times.
      now rewrite dot_comm, dot_identity.
  Qed.

  Lemma column_in_basis pick C j i : solves pick C -> In i (below N) ->
    dot N (basis p pick i) (times N C (transpose M j)) = M i j.
  Proof. intros H. now apply (H _ (transpose M j)). Qed.

  Lemma pivot pick C k j : solves pick C -> In k (below N) -> times N C (transpose M j) k <> 0 ->
    exists C', solves (update pick k j) C'.
  Proof.
    intros H Hk. set (alpha := times N C (transpose M j)). intros [s Hs]%(quotient 1).
    set (d := alpha -- identity k).
    assert (Hdk : d k = alpha k - 1) by (unfold d, identity; now rewrite Nat.eqb_refl).
    exists (fun i => move (C i) (- s * d i) (C k)). intros z r.
    assert (Hexchange :
      equal N (times N (basis p (update pick k j)) z) (times N (basis p pick) (move z (z k) d))).
    { intros i Hi. unfold times, d, alpha.
      rewrite dot_move_r, dot_minus_r, column_in_basis, (dot_comm _ _ (identity k)), dot_identity
        by easy.
      now apply (dot_exchange N (M i)). }
    clearbody d alpha. transitivity (equal N (move z (z k) d) (times N C r)).
    { rewrite <- (H _ r). split; intros E i Hi; rewrite <- (E i Hi), Hexchange; easy. }
    split; intros E i Hi; pose proof (E k Hk) as Ek; specialize (E i Hi); unfold times in *;
      rewrite ?dot_move_l in *; unfold move in *; rewrite Hdk in Ek.
    - assert (Hz : z k = s * dot N (C k) r)
        by (rewrite <- Ek; apply (f_equal (mul (z k))) in Hs; lra).
      rewrite Hz in E. lra.
    - apply (f_equal (mul (dot N (C k) r))) in Hs. replace (z k) with (s * dot N (C k) r); lra.
  Qed.

  (* Start from I, with one artificial column, and exchange that for a column whose b is not 0. *)
  Lemma first_basis : b_is_not_zero p -> exists pick C, solves pick C /\ in_range pick.
  Proof.
    intros (i & Hi & Hb). set (pick t := (m p + t)%nat).
    destruct (pivot pick identity (n p) i) as [C HC].
    - intros z r.
      assert (Hbasis : equal N (times N (basis p pick) z) z).
      { intros t Ht. rewrite <- (dot_identity N t z Ht). apply dot_equal_l. intros j _.
        unfold basis, stacked, pick. compare_indices. now rewrite shift_back. }
      split; intros E t Ht; specialize (E t Ht); rewrite ?Hbasis in * by easy; unfold times in *;
        now rewrite dot_identity in *.
    - index.
    - unfold times. rewrite dot_identity by index. unfold transpose, stacked. now compare_indices.
    - exists (update pick (n p) i), C. split; [easy |]. intros t ?. unfold update, pick.
      compare_indices; index.
  Qed.

  Context (cost : vector) (Hcost : nonnegative columns cost).
  Notation basic_cost pick := (dot N (fun t => cost (pick t))).

  (* A basis gives the right side r with nonnegative values, at a cost of at most the bound. *)
  Definition reaches (r : vector) bound := exists pick C z,
    solves pick C /\ in_range pick /\ nonnegative N z /\
    equal N (times N (basis p pick) z) r /\ basic_cost pick z <= bound.

  Lemma absorb r bound j a : reaches r bound -> In j (below columns) -> 0 <= a ->
    reaches (fun i => r i + M i j * a) (bound + cost j * a).
  Proof.
    intros (pick & C & z & HC & Hrange & Hz & Hr & Hbound) Hj Ha.
    set (alpha := times N C (transpose M j)).
    destruct (simplex_step N z alpha a (cost j - basic_cost pick alpha) Hz Ha)
      as (t & Hta & Ht & Hmoved & Hstop).
    { intros Hray.
    pose proof (dot_nonnegative N (fun t => cost (pick t)) _ ltac:(red; auto) Hray) as H.
      rewrite dot_neg in H. specialize (Hcost j Hj). lra. }
    assert (Hrows : each i under N, dot N (basis p pick i) (move z t alpha) = r i + t * M i j).
    { intros i Hi. unfold alpha. now rewrite dot_move_r, column_in_basis, <- Hr. }
    destruct Hstop as [-> | (k & Hk & Hpivot & Hzero)].
    - exists pick, C, (move z a alpha). do 3 (split; [easy |]). split; [| rewrite dot_move_r; lra].
      intros i ?%Hrows. unfold times. lra.
    - destruct (pivot pick C k j HC Hk Hpivot) as [C' HC'].
      exists (update pick k j), C', (update (move z t alpha) k (a - t)). split; [easy |].
      repeat split.
      + intros i ?. unfold update. compare_indices; auto.
      + intros i ?. unfold update. compare_indices; [lra | auto].
      + intros i Hi%Hrows. unfold times, basis in *.
        rewrite (dot_exchange N (M i)), dot_update, update_same, Hzero by easy. lra.
      + rewrite dot_exchange, dot_update, update_same, Hzero, dot_move_r by easy. lra.
  Qed.

  Lemma basic_solution y : b_is_not_zero p -> nonnegative columns y ->
    reaches (times columns M y) (dot columns cost y).
  Proof.
    intros (pick & C & HC & Hrange)%first_basis Hy.
    enough (H : forall count, (count <= columns)%nat ->
      reaches (times count M y) (dot count cost y)) by auto.
    induction count as [| j IH]; intros Hj.
    - exists pick, C, origin. do 2 (split; [easy |]). split; [intros i _; apply le_refl |].
      split; [intros i _; unfold times |];
        rewrite dot_comm, dot_zero_l by easy; [easy | apply le_refl].
    - destruct (absorb _ _ j (y j) (IH ltac:(lia))) as (pick' & C' & z & ? & ? & ? & Hr & ?);
        [index | apply Hy; index |].
      exists pick', C', z. do 3 (split; [easy |]). split; [| now rewrite (dot_last j)].
      intros i ->%Hr. unfold times. now rewrite dot_last.
  Qed.
End BasicSolutions.
