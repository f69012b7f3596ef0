(* Farkas's lemma, by induction on the rows, and the multipliers that it gives to active rows. *)
From Reflsn Require Export Limits.
From Reflsn Require Duality.

Section Farkas.
  Context {F : ordered_field}.

  Lemma farkas n m : forall A c,
    (exists u, nonnegative m u /\ equal n c (times m (transpose A) u)) \/
    (exists x, nonnegative m (times n A x) /\ dot n c x < 0).
  Proof.
    induction m as [| m IH]; intros A c.
    { destruct (zero_or_positive n c); [left; now exists origin | right; exists (neg c)].
      split; [easy |]. rewrite dot_neg. lra. }
    assert (Hextend : forall u s, nonnegative m u -> 0 <= s ->
      (each j under n, c j = times m (transpose A) u j + A m j * s) ->
      exists u, nonnegative (S m) u /\ equal n c (times (S m) (transpose A) u)).
    { intros u s Hu Hs Hc. exists (update u m s). split.
      - intros i Hi. unfold update. compare_indices; [easy | apply Hu; index].
      - intros j ->%Hc. unfold times. now rewrite dot_update_last. }
    destruct (IH A c) as [(u & Hu & Hc) | (x & Hx & Hc)].
    { left. apply (Hextend u 0 Hu); [lra |]. intros j ?%Hc. lra. }
    destruct (le_or_gt 0 (dot n (A m) x)) as [| Hlast].
    { right. exists x. split; [red; now apply each_last | easy]. }
    (* x violates only the last row. Project along x on that row's hyperplane, and start again. *)
    destruct (quotient 1 (- dot n (A m) x)) as [s Hs]; [lra |]. assert (0 < s) by nra.
    set (project a := move a (s * dot n a x) (A m)).
    destruct (IH (fun i => project (A i)) (project c)) as [(u & Hu & Hproject) | (y & Hy & Hcy)].
    - left. pose proof (dot_nonnegative _ _ _ Hx Hu).
      apply (Hextend u (s * (dot m (times n A x) u - dot n c x)) Hu);
        [apply mul_nonnegative; lra |].
      intros j Hj%Hproject.
      assert (times m (transpose (fun i => project (A i))) u j =
              times m (transpose A) u j + s * A m j * dot m (times n A x) u).
      { unfold times. rewrite <- dot_move_l. apply dot_equal_l. intros i _.
        unfold transpose, project, move. lra. }
      unfold project at 1, move in Hj. lra.
    - right. exists (move y (s * dot n (A m) y) x).
      assert (Hswap : forall a, dot n a (move y (s * dot n (A m) y) x) = dot n (project a) y)
        by (intros; unfold project; rewrite dot_move_l, dot_move_r; lra).
      split; [red; apply each_last; split | now rewrite Hswap]; unfold times.
      + intros i. rewrite Hswap. apply Hy.
      + rewrite dot_move_r. apply (f_equal (mul (dot n (A m) y))) in Hs. lra.
  Qed.

  Lemma farkas_lemma_ok : Duality.farkas_lemma F.
  Proof.
    intros m n A c. split; [apply farkas |]. intros [(u & Hu & Hc) (x & Hx & Hcx)].
    rewrite (dot_equal_l _ _ _ _ Hc), dot_transpose in Hcx.
    pose proof (dot_nonnegative _ _ _ Hu Hx). lra.
  Qed.

  (* The rows of G have the slacks s at some point. If no feasible step d from there lowers gd, then
     g is a nonnegative combination of the active rows. *)
  Lemma active_multipliers n m G s g : nonnegative m s ->
    (forall d, (each i under m, 0 <= s i + dot n (G i) d) -> 0 <= dot n g d) ->
    exists y, nonnegative m y /\ equal n g (times m (transpose G) y) /\
      each i under m, y i * s i = 0.
  Proof.
    intros Hs Hg. set (active i := if zero_or_not (s i) then 1 else 0).
    destruct (farkas n m (fun i j => active i * G i j) g) as [(y & Hy & Hsum) | (d & Hd & Hgd)].
    - exists (fun i => active i * y i). split; [| split].
      + intros i ?%Hy. unfold active. destruct zero_or_not; lra.
      + intros j ->%Hsum. apply sum_eq. intros. unfold transpose. lra.
      + intros i _. unfold active. destruct zero_or_not as [-> |]; lra.
    - assert (Hstep : for_small (fun t => each i under m, 0 <= s i + t * dot n (G i) d)).
      { apply for_small_each. intros i Hi. specialize (Hs i Hi). specialize (Hd i Hi).
        unfold times in Hd. rewrite dot_scaled_l in Hd. unfold active in Hd. destruct zero_or_not.
        - apply for_small_always. nra.
        - apply (for_small_implies _ _ (stays_positive (s i) (dot n (G i) d) ltac:(lra))). lra. }
      apply for_small_witness in Hstep as (t & ? & Hstep).
      enough (Hdescent : 0 <= dot n g (scaled t d)) by (rewrite dot_scaled_r in Hdescent; nra).
      apply Hg. intros i. rewrite dot_scaled_r. apply Hstep.
  Qed.
End Farkas.
