(* Section 2 of the paper. *)
From Reflsn Require Export Norms.
From Reflsn Require Import Section2.

Section ErrorBounds.
  Context {F : ordered_field}.

  Lemma dot_dL p x u d :
    dot (n p) d (dL p x u) = dot (n p) d (df p x) + dot (m p) u (times (n p) (dg p x) d).
  Proof. rewrite <- dot_transpose, !(dot_comm _ d). apply dot_plus_l. Qed.

  (* The tangents of g, weighed by multipliers. *)
  Lemma weighed_tangents p x y u : strongly_convex p -> nonnegative (m p) u ->
    dot (n p) (y -- x) (dL p x u) <=
    dot (n p) (y -- x) (df p x) + dot (m p) u (g p y) - dot (m p) u (g p x).
  Proof.
    intros (_ & _ & Hg) Hu. rewrite dot_dL.
    enough (dot (m p) u (times (n p) (dg p x) (y -- x)) <= dot (m p) u (g p y -- g p x))
      by (rewrite dot_minus_r in *; lra).
    apply sum_le. intros i Hi. specialize (Hg x y i Hi). specialize (Hu i Hi). unfold times. nra.
  Qed.

  Lemma lemma_2_1_ok : lemma_2_1 F.
  Proof.
    intros p x u x' u' Hp Hu Hu'.
    pose proof (weighed_tangents p x x' u Hp Hu) as H.
    pose proof (weighed_tangents p x' x u' Hp Hu') as H'.
    destruct Hp as (_ & Hf & _). specialize (Hf x' x). rewrite dot_comm in Hf.
    rewrite !dot_minus_l in *. rewrite !dot_minus_r in *. rewrite !dot_neg. lra.
  Qed.

  Section AtTheSolution.
    Context p xbar ubar (Hp : strongly_convex p) (Hbar : KKT p xbar ubar).
    Notation n := (n p). Notation m := (m p). Notation vbar := (dL p xbar ubar).

    Lemma against_the_solution x u : nonnegative m u ->
      k p * distance2 n x xbar <=
      gap p x u - dot n xbar (dL p x u) + dot m ubar (g p x) - dot n vbar x.
    Proof.
      intros Hu. destruct Hbar as ([_ Hg] & [Hubar _] & ? & ?).
      pose proof (lemma_2_1_ok p x u xbar ubar Hp Hu Hubar) as Hmonotone.
      pose proof (dot_nonnegative m _ _ Hu Hg) as Hslack.
      rewrite !dot_minus_l, !dot_minus_r, !dot_neg in Hmonotone. rewrite dot_neg in Hslack.
      rewrite (dot_comm n vbar). unfold gap. lra.
    Qed.

    (* (2.11) *)
    Lemma solution_is_bounded x0 : S p x0 -> norm_inf n xbar <= alpha p x0.
    Proof.
      intros [Hx0 Hg0]. pose proof Hp as (Hk & Hf & _). destruct Hbar as (_ & [Hu Hv] & ? & ?).
      apply norm_inf_from_curvature; [easy |].
      pose proof (weighed_tangents p xbar x0 ubar Hp Hu) as Htangent.
      pose proof (dot_nonnegative n _ _ Hx0 Hv).
      pose proof (dot_nonnegative m _ _ Hu Hg0) as Hslack.
      specialize (Hf xbar x0). rewrite dot_minus_l, (dot_comm n (df p xbar)) in Hf.
      rewrite (dot_minus_l n x0 xbar vbar) in Htangent. rewrite dot_neg in Hslack. lra.
    Qed.

    Lemma bracket_bound x0 beta gamma x u :
      S p x0 -> norm1 m ubar <= beta -> norm1 n vbar <= gamma -> nonnegative m u ->
      k p * distance2 n x xbar <= bracket p (alpha p x0) beta gamma x u.
    Proof.
      intros Halpha%solution_is_bounded Hbeta Hgamma H%(against_the_solution x).
      destruct Hbar as ([Hx _] & [Hu Hv] & _).
      pose proof (weighed_violation m _ (g p x) _ Hu Hbeta).
      pose proof (weighed_violation n _ (neg x) _ Hv Hgamma) as Hsigns.
      pose proof (dot_le_plus_part n _ (neg (dL p x u)) Hx) as Hdual.
      rewrite dot_neg in Hsigns, Hdual. set (r := plus_part (neg (dL p x u))) in *.
      pose proof (hoelder n r xbar) as Hr. rewrite dot_comm in Hr.
      pose proof (mul_monotone _ _ _ (norm1_nonnegative n r) Halpha).
      unfold bracket. fold r. lra.
    Qed.
  End AtTheSolution.

  Lemma theorem_2_2_ok : theorem_2_2 F.
  Proof. intros p xbar ubar x0 x u ? ? ? ?. eapply bracket_bound; eauto using le_refl. Qed.

  Lemma corollary_2_4_ok : corollary_2_4 F.
  Proof.
    intros p xbar ubar x u Hp Hbar [Hx Hg] [Hu Hv].
    pose proof (against_the_solution p xbar ubar Hp Hbar x u Hu).
    destruct Hbar as ([Hxbar _] & [Hubar Hvbar] & _).
    pose proof (dot_nonnegative _ _ _ Hxbar Hv). pose proof (dot_nonnegative _ _ _ Hvbar Hx).
    pose proof (dot_nonnegative _ _ _ Hubar Hg) as Hslack. rewrite dot_neg in Hslack. lra.
  Qed.

  Lemma theorem_2_5_ok : theorem_2_5 F.
  Proof.
    intros p xbar ubar x0 xhat uhat s t x u Hp Hbar Hx0 [Huhat Hvhat] Hu Hs Hg Ht Hxhat.
    pose proof (against_the_solution p xbar ubar Hp Hbar xhat uhat Huhat).
    pose proof Hbar as ([Hxbar _] & [Hubar Hvbar] & _).
    assert (0 <= k p * distance2 (n p) xhat xbar)
      by (apply mul_nonnegative; [apply less_iff, Hp | apply distance2_nonnegative]).
    pose proof (dot_nonnegative _ _ _ Hxbar Hvhat).
    pose proof (norm1_le_dot _ _ (neg (g p xhat)) s Hubar Hg) as Hbeta. rewrite dot_neg in Hbeta.
    pose proof (norm1_le_dot _ _ xhat t Hvbar Hxhat).
    pose proof (norm1_nonnegative (m p) ubar).
    pose proof (norm1_nonnegative (n p) (dL p xbar ubar)).
    eapply bracket_bound; eauto; apply le_div; nra.
  Qed.
End ErrorBounds.
