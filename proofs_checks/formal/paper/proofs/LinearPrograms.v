(* The multipliers of a linear function g over the LP's feasible set, and over its optimal set. *)
From Reflsn Require Export Farkas Attainment Duality.

Section Multipliers.
  Context {F : ordered_field} (p : lp).
  Notation n := (n p). Notation m := (m p).

  (* approximate and exact are these, for g = eps x + c. *)
  Definition dual_feasible (g : vector) w :=
    nonnegative m (u w) /\ nonnegative n (v w) /\
    each j under n, g j = times m (transpose (A p)) (u w) j + v w j.
  Definition multipliers g x w :=
    dual_feasible g w /\ feasible p x /\ dot n x (v w) = 0 /\ dot m (u w) (slack p x) = 0.

  Lemma feasible_is_polyhedron : polyhedron n (feasible p).
  Proof. unfold feasible, slack. linear. Qed.

  Lemma optimal_is_polyhedron : solvable p -> polyhedron n (optimal p).
  Proof.
    intros (x & Hx & Hleast).
    apply (polyhedron_same n (fun z => feasible p z /\ dot n (c p) z <= dot n (c p) x)).
    - unfold feasible, slack. linear.
    - split; intros [? H]; split; auto. intros ? ?%Hleast. lra.
  Qed.

  Lemma duality_gap g w z : dual_feasible g w ->
    dot n g z = dot m (b p) (u w) + dot m (u w) (slack p z) + dot n z (v w).
  Proof.
    intros (_ & _ & H). rewrite (dot_equal_l _ _ _ _ H), dot_plus_l, dot_transpose.
    unfold slack. rewrite dot_minus_r, (dot_comm m (b p)), (dot_comm n z). lra.
  Qed.

  Lemma weighed_slacks g w z : dual_feasible g w -> feasible p z ->
    0 <= dot m (u w) (slack p z) /\ 0 <= dot n z (v w).
  Proof. intros (? & ? & _) [? ?]. auto using dot_nonnegative. Qed.

  Lemma multipliers_suffice g x w : multipliers g x w -> minimises (dot n g) (feasible p) x.
  Proof.
    intros (H & ? & ? & ?). split; [easy |]. intros z Hz. rewrite !(duality_gap _ _ _ H).
    pose proof (weighed_slacks _ _ _ H Hz). lra.
  Qed.

  Lemma multipliers_exist g x : minimises (dot n g) (feasible p) x -> exists w, multipliers g x w.
  Proof.
    intros [[Hx Hslack] Hleast].
    set (G i := if Nat.ltb i m then A p i else identity (i - m)%nat).
    set (s := joined p {| u := slack p x; v := x |}).
    assert (Hrow : each i under m, G i = A p i /\ s i = slack p x i)
      by (intros; unfold G, s, joined; now compare_indices).
    assert (Hsign : forall j, G (m + j)%nat = identity j /\ s (m + j)%nat = x j)
      by (intros; unfold G, s, joined; compare_indices; now rewrite shift_back).
    clearbody G s. destruct (active_multipliers n (m + n) G s g) as (y & Hy & Hg & Hzero).
    - red. apply each_split.
      split; intros i Hi; [rewrite (proj2 (Hrow i Hi)) | rewrite (proj2 (Hsign i))]; auto.
    - intros d [Hrows Hsigns]%each_split.
      enough (H : feasible p (move x 1 d)) by (apply Hleast in H; rewrite dot_move_r in H; lra).
      split; intros i Hi.
      + specialize (Hsigns i Hi). destruct (Hsign i) as [E E'].
        rewrite E, E', dot_identity in Hsigns by easy.
        unfold move. lra.
      + specialize (Hrows i Hi). destruct (Hrow i Hi) as [E E']. rewrite E, E' in Hrows.
        unfold slack, times in *. rewrite dot_move_r. lra.
    - apply each_split in Hzero as [Hrows Hsigns].
      apply (each_split m n (fun i => 0 <= y i)) in Hy as [? ?].
      exists {| u := y; v j := y (m + j)%nat |}. repeat split; auto; cbn [u v].
      + intros j Hj. rewrite (Hg j Hj). unfold times, dot, transpose. rewrite sum_split. f_equal.
        * apply sum_eq. now intros i [-> _]%Hrow.
        * rewrite <- (dot_identity_column n j (fun j => y (m + j)%nat) Hj). apply sum_eq.
        intros i _.
          now rewrite (proj1 (Hsign i)).
      + apply sum_zero. intros j Hj. rewrite <- (proj2 (Hsign j)), mul_comm. auto.
      + apply sum_zero. intros i Hi. rewrite <- (proj2 (Hrow i Hi)). auto.
  Qed.

  Lemma has_multipliers g x : minimises (dot n g) (feasible p) x <-> exists w, multipliers g x w.
  Proof. split; [apply multipliers_exist | now intros [w ?%multipliers_suffice]]. Qed.

  Lemma multipliers_fit_each_optimum g x z w :
    multipliers g x w -> minimises (dot n g) (feasible p) z -> multipliers g z w.
  Proof.
    intros (H & Hx & ? & ?) [Hz Hleast]. apply Hleast in Hx. rewrite !(duality_gap _ _ _ H) in Hx.
    pose proof (weighed_slacks _ _ _ H Hz). split; [easy |]. split; [easy | lra].
  Qed.
End Multipliers.

Lemma minimises_same {F : ordered_field} {X} (f f' : X -> number) set x :
  (forall z, f z = f' z) -> minimises f set x <-> minimises f' set x.
Proof. intros E. unfold minimises. now setoid_rewrite E. Qed.

Section OptimalSet.
  Context {F : ordered_field}.

  Lemma lp_multipliers_ok : lp_multipliers F.
  Proof.
    intros p x. etransitivity; [| apply (has_multipliers p (fun j => 0 * x j + c p j))].
    apply minimises_same.
    intros. rewrite dot_plus_l, dot_scaled_l. lra.
  Qed.

  (* The LP with one more row, which says that cx is at most its value at z. *)
  Definition with_value_row p z := {|
    n := n p; m := S (m p); c := c p;
    A := update (A p) (m p) (neg (c p)); b := update (b p) (m p) (- dot (n p) (c p) z) |}.

  (* If z minimises g among the optima, then it minimises c + eps g among all feasible points. The
     multiplier of the row that cuts out the optima says how small eps must be. *)
  Lemma small_perturbation p g z : minimises (dot (n p) g) (optimal p) z ->
    for_small (fun eps => minimises (dot (n p) (fun j => eps * g j + c p j)) (feasible p) z).
  Proof.
    intros [[Hz Hvalue] Hleast]. set (q := with_value_row p z).
    assert (Hrows : forall x, equal (m p) (slack q x) (slack p x))
      by (intros x i ?; unfold slack, times; cbn [q with_value_row n A b];
          now rewrite !update_other by index).
    assert (Hlast : forall x, slack q x (m p) = dot (n p) (c p) z - dot (n p) (c p) x)
      by (intros x; unfold slack, times; cbn [q with_value_row n A b];
        rewrite !update_same, dot_neg_l; lra).
    destruct (multipliers_exist q g z) as (w & Hw & _ & Hv & Hu).
    { split.
      - split; [apply Hz |]. red. apply each_last. rewrite Hlast. split; [| lra].
        intros i Hi. rewrite Hrows by easy. now apply Hz.
      - intros x [Hx [Hslack Hcx]%(each_last (m p) (fun i => 0 <= slack q x i))].
        rewrite Hlast in Hcx.
        apply Hleast. split; [split; [easy |] | intros ? ?%Hvalue; lra].
        intros i Hi. rewrite <- Hrows; auto. }
    apply (for_small_implies _ _ (stays_positive 1 (- u w (m p)) ltac:(lra))).
    intros eps Heps Hsmall.
    split; [easy |]. intros x Hx. rewrite !dot_plus_l, !dot_scaled_l.
    assert (Hg : dot (n p) g z - dot (n p) g x <=
      u w (m p) * (dot (n p) (c p) x - dot (n p) (c p) z)).
    { rewrite !(duality_gap q g w _ Hw), Hu, Hv. change (m q) with (S (m p)).
    change (n q) with (n p).
      rewrite (dot_last _ (u w)), Hlast, (dot_equal_r _ _ _ _ (Hrows x)).
      destruct Hw as ([Hu' _]%(each_last (m p) (fun i => 0 <= u w i)) & Hv' & _), Hx as [Hx Hslack].
      pose proof (dot_nonnegative _ _ _ Hu' Hslack). pose proof (dot_nonnegative _ _ _ Hx Hv'). lra.
      }
    apply Hvalue in Hx. clear Hu Hv. nra.
  Qed.
End OptimalSet.
