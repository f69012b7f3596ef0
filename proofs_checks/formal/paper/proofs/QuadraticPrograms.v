(* A convex quadratic function on a polyhedron: its minimum, and the multipliers there. *)
From Reflsn Require Export LinearPrograms.
From Reflsn Require Section2 ErrorBounds.

Section Quadratic.
  Context {F : ordered_field}.

  (* f(x) = cx + x H(x) / 2, for a symmetric H of modulus k. *)
  Record quadratic n k (c : vector) (H : vector -> vector) f (gradient : vector -> vector) := {
    quadratic_value x : f x = dot n c x + dot n x (H x) / 2;
    quadratic_slope x z : dot n (gradient x) z = dot n z (H x) + dot n c z;
    quadratic_symmetric x z : dot n x (H z) = dot n z (H x);
    quadratic_modulus d : k * dot n d d <= dot n d (H d) }.

  Context {n k c H f gradient} (Hf : quadratic n k c H f gradient).
  Context {set} (Hset : polyhedron n set).

  Lemma taylor x t d : f (move x t d) = f x + t * dot n (gradient x) d + t * t * dot n d (H d) / 2.
  Proof.
    destruct Hf as [Hvalue Hslope Hsymmetric _].
    rewrite !Hvalue, Hslope, dot_move_r, dot_move_l, !(Hsymmetric _ (move x t d)), !dot_move_l.
    rewrite (Hsymmetric x d). lra.
  Qed.

  Lemma curvature_between x z :
    dot n (z -- x) (H (z -- x)) = dot n z (H z) - 2 * dot n z (H x) + dot n x (H x).
  Proof.
    destruct Hf as [_ _ Hsymmetric _].
    rewrite dot_minus_l, !(Hsymmetric _ (z -- x)), !dot_minus_l, (Hsymmetric x z). lra.
  Qed.

  Lemma above_tangent x z :
    f x + dot n (gradient x) z - dot n (gradient x) x + k * distance2 n z x / 2 <= f z.
  Proof.
    destruct Hf as [Hvalue Hslope _ Hmodulus]. specialize (Hmodulus (z -- x)).
    rewrite curvature_between in Hmodulus. rewrite !Hvalue, !Hslope. unfold distance2. lra.
  Qed.

  Lemma minimum_principle x : 0 <= k -> minimises f set x <-> minimises (dot n (gradient x)) set x.
  Proof.
    intros Hk. split; intros [Hx Hleast]; (split; [easy |]); intros z Hz.
    - destruct (le_or_gt (dot n (gradient x) x) (dot n (gradient x) z)); [easy |].
      destruct (for_small_witness _ (for_small_and _ _ (stays_positive 1 (- (1)) ltac:(lra))
        (stays_positive (dot n (gradient x) x - dot n (gradient x) z)
           (- dot n (z -- x) (H (z -- x)) / 2) ltac:(lra)))) as (t & Ht & ? & Hdescent).
      specialize (Hleast _ (polyhedron_convex n set x z t Hset Hx Hz ltac:(lra))).
      rewrite taylor, (dot_minus_r n z x) in Hleast. pose proof (mul_positive _ _ Ht Hdescent). lra.
    - apply Hleast in Hz. pose proof (above_tangent x z).
      pose proof (mul_nonnegative _ _ Hk (distance2_nonnegative n z x)). lra.
  Qed.

  Lemma minimum_is_unique x : 0 < k -> minimises f set x -> the_only n (minimises f set) x.
  Proof.
    intros Hk Hx. split; [easy |]. intros z [Hz Hleast]. apply distance2_zero.
    apply minimum_principle in Hx as [Hx Hslope]; [| lra].
    apply Hleast in Hx. apply Hslope in Hz. pose proof (above_tangent x z). nra.
  Qed.

  Lemma minimum_exists x0 : 0 < k -> set x0 -> exists x, the_only n (minimises f set) x.
  Proof.
    intros Hk Hx0. pose proof Hf as [Hvalue _ Hsymmetric Hmodulus].
    destruct (quadratic_attains n (fun x z => (dot n c x + dot n c z + dot n x (H z)) / 2)
                f set x0 (- dot n c c / k)) as [x ?]; eauto using minimum_is_unique.
    - split; [intros; rewrite Hsymmetric; lra | intros; linear |]. intros x z.
      specialize (Hmodulus (z -- x)). rewrite curvature_between in Hmodulus.
      rewrite (Hsymmetric x z).
      pose proof (mul_nonnegative k _ ltac:(lra) (dot_self_nonnegative n (z -- x))). lra.
    - intros. rewrite Hvalue. lra.
    - intros x _. apply div_le; [easy |]. rewrite Hvalue.
      pose proof (dot_self_nonnegative n (move c k x)) as Hsquare.
      rewrite dot_move_l, !dot_move_r, (dot_comm n x c) in Hsquare.
      pose proof (mul_monotone _ _ k ltac:(lra) (Hmodulus x)).
      pose proof (dot_self_nonnegative n c). lra.
  Qed.
End Quadratic.

Section QP.
  Context {F : ordered_field} (p : qp) (Hp : strongly_convex_qp p).
  Notation n := (n p). Notation m := (m p). Notation q := (as_program p).

  Lemma qp_is_quadratic : quadratic n (modulus p) (c p) (times n (P p))
    (fun x => dot n (c p) x + dot n x (times n (P p) x) / 2) (Section2.df q).
  Proof.
    destruct Hp as (_ & Hsymmetric & ?). split; try easy; intros x z.
    - rewrite (dot_comm n z). apply dot_plus_l.
    - rewrite <- dot_transpose, dot_comm. apply dot_equal_r. intros i Hi. apply dot_equal_l.
      intros j Hj. now apply Hsymmetric.
  Qed.

  Lemma qp_is_strongly_convex : Section2.strongly_convex q.
  Proof.
    split; [apply Hp |]. split; intros x z.
    - pose proof (above_tangent qp_is_quadratic x z).
      pose proof (above_tangent qp_is_quadratic z x) as H'.
      change (Section2.n q) with n. change (Section2.k q) with (modulus p).
      rewrite dot_minus_l, !dot_minus_r. rewrite distance2_expanded in *.
      rewrite (dot_comm n x z) in H'. lra.
    - intros i _. cbn -[dot]. rewrite dot_neg_l, dot_minus_r. unfold neg, slack, times. lra.
  Qed.

  Lemma same_feasible_set x : Section2.S q x <-> feasible p x.
  Proof. split; intros [? H]; (split; [easy |]); intros i Hi%H; cbn in *; unfold neg in *; lra. Qed.

  Lemma kkt_is_multipliers x :
    (exists u, Section2.KKT q x u) <-> exists w, multipliers p (Section2.df q x) x w.
  Proof.
    assert (HdL : forall u j,
      Section2.dL q x u j = Section2.df q x j - times m (transpose (A p)) u j).
    { intros. unfold Section2.dL, sub. f_equal. apply dot_neg_l. }
    assert (Hg : forall u, dot m u (Section2.g q x) = - dot m u (slack p x))
      by (intros; apply dot_neg).
    unfold Section2.KKT, Section2.T. change (Section2.n q) with n. change (Section2.m q) with m.
    split.
    - intros (u & HS%same_feasible_set & [? ?] & ? & Hu). rewrite Hg in Hu.
      exists {| u := u; v := Section2.dL q x u |}.
      repeat split; try apply HS; auto; cbn [Section3.u v].
      + intros j _. rewrite HdL. lra.
      + lra.
    - intros (w & (Hu & Hv & Hsum) & HS%same_feasible_set & Hxv & ?).
      assert (E : equal n (Section2.dL q x (u w)) (v w)) by (intros j ?%Hsum; rewrite HdL; lra).
      exists (u w). rewrite Hg, (dot_equal_r _ _ _ _ E). repeat split; try apply HS; auto; [| lra].
      intros j Hj. rewrite E; auto.
  Qed.

  Lemma qp_optimal_iff x : qp_optimal p x <-> exists u, Section2.KKT q x u.
  Proof.
    rewrite kkt_is_multipliers, <- has_multipliers.
    apply (minimum_principle qp_is_quadratic (feasible_is_polyhedron p)), less_iff, Hp.
  Qed.
End QP.

Section Results.
  Context {F : ordered_field}.

  Lemma qp_multipliers_ok : qp_multipliers F.
  Proof.
    intros p x0 Hp Hx0. split; [| now apply qp_optimal_iff].
    exact (minimum_exists (qp_is_quadratic p Hp) (feasible_is_polyhedron p) x0 (proj1 Hp) Hx0).
  Qed.

  Lemma theorem_2_2_for_qp_ok : theorem_2_2_for_qp F.
  Proof.
    intros p x0 Hp Hx0. destruct (qp_multipliers_ok p x0 Hp Hx0) as [[xbar Hbar] Hiff].
    exists xbar. split; [easy |]. split; [apply Hiff, Hbar |]. intros ubar x u Hubar Hu.
    apply (ErrorBounds.theorem_2_2_ok (as_program p)); auto using qp_is_strongly_convex.
    now apply same_feasible_set.
  Qed.
End Results.
