(* A convex quadratic function that is bounded below on a polyhedron attains its minimum there (the
   convex case of the theorem of Frank and Wolfe). An ordered field has no compactness to offer, so
   the proof eliminates the constraints one at a time, and then the variables. *)
From Reflsn Require Export Polyhedra.

Section Attainment.
  Context {F : ordered_field}.
  Implicit Types (f g : vector -> number) (Q : vector -> vector -> number).

  (* A convex quadratic function is Q x x for such a Q. This form survives affine substitution. *)
  Record convex_form n Q := {
    form_symmetric x y : Q x y = Q y x;
    form_affine y : affine n (fun x => Q x y);
    form_convex x y : 2 * Q x y <= Q x x + Q y y }.

  Lemma form_compose r n Q (map : vector -> vector) : convex_form n Q ->
    (each j under n, affine r (fun x => map x j)) -> convex_form r (fun x y => Q (map x) (map y)).
  Proof.
    intros [? HQ ?] H. split; auto. intros y. now apply (affine_compose r n (fun x => Q x (map y))).
  Qed.

  Lemma form_equal n Q x y : convex_form n Q -> equal n x y -> Q x x = Q y y.
  Proof.
    intros [Hsymmetric HQ _] E. rewrite (affine_equal _ _ _ _ (HQ x) E), Hsymmetric.
    apply (affine_equal _ _ _ _ (HQ y) E).
  Qed.

  Lemma form_on_segment n Q x y t : convex_form n Q -> 0 <= t <= 1 ->
    let z := move x t (y -- x) in Q z z <= Q x x \/ Q z z <= Q y y.
  Proof.
    intros [Hsymmetric HQ Hconvex] Ht z.
    assert (H : forall a, Q z a = Q x a + t * (Q y a - Q x a))
      by (intros a; apply (affine_on_line n _ x y t (HQ a))).
    rewrite H, !(Hsymmetric _ z), !H, (Hsymmetric y x).
    pose proof (mul_monotone _ _ (t * (1 - t)) ltac:(nra) (Hconvex x y)).
    destruct (le_or_gt (Q x x) (Q y y)) as [Hle | [Hle _]%less_iff].
    - apply (mul_monotone _ _ (1 - t)) in Hle; lra.
    - apply (mul_monotone _ _ t) in Hle; lra.
  Qed.

  Inductive outcome f (set : vector -> Prop) : Prop :=
  | Empty : (forall x, ~ set x) -> outcome f set
  | Attained x : minimises f set x -> outcome f set
  | Unbounded : (forall bound, exists x, set x /\ f x < bound) -> outcome f set.

  (* It is enough to search among the images of a map, if they are as good as any other point. *)
  Lemma reduce f (set domain : vector -> Prop) map :
    outcome (fun y => f (map y)) domain -> (forall y, domain y -> set (map y)) ->
    (forall z, set z -> exists y, domain y /\ f (map y) <= f z) -> outcome f set.
  Proof.
    intros [H | y [Hy H] | H] Hinto Hbetter.
    - apply Empty. intros z (y & Hy & _)%Hbetter. now apply (H y).
    - apply (Attained _ _ (map y)). split; [auto |]. intros z (y' & ?%H & ?)%Hbetter. lra.
    - apply Unbounded. intros bound. destruct (H bound) as (y & ? & ?). eauto.
  Qed.

  (** * No constraints *)

  (* For each y, minimise level y + 2 t slope y + t^2 curvature over t. *)
  Lemma best_step r (level slope : vector -> number) curvature : affine r slope -> 0 <= curvature ->
    let value y t := level y + 2 * t * slope y + t * t * curvature in
    (exists best, affine r best /\ forall y t, value y (best y) <= value y t) \/
    (forall bound, exists y t, value y t < bound).
  Proof.
    intros Hslope Hcurvature value. unfold value.
    destruct (zero_or_not curvature) as [-> | Hpositive].
    - assert (Hcases : (forall y, slope y = 0) \/ exists y, slope y <> 0).
      { destruct (zero_or_not (slope origin)); [| eauto].
        destruct (constant_or_sloped _ _ Hslope) as [| [d Hd]]; [left; congruence | right].
        exists (move origin 1 d). rewrite Hd. lra. }
      destruct Hcases as [H | [y Hy]]; [left | right].
      + exists (fun _ => 0). split; [linear |]. intros. rewrite H. lra.
      + intros bound. destruct (quotient (bound - 1 - level y) (2 * slope y)) as [t ?]; [lra |].
        exists y, t. lra.
    - left. exists (fun y => - slope y / curvature). split; [linear |]. intros y t.
      pose proof (div_mul (- slope y) _ Hpositive) as H. set (s := - slope y / curvature) in *.
      clearbody s. replace (slope y) with (- s * curvature) by lra.
      pose proof (mul_nonnegative _ _ Hcurvature (square_nonnegative (t - s))). lra.
  Qed.

  Lemma affine_in_last r g y t : affine (S r) g ->
    g (update y r t) = g (update y r 0) + t * (g (update origin r 1) - g (update origin r 0)).
  Proof. intros (a & b & H). rewrite !H, !dot_update_last. lra. Qed.

  Lemma update_is_affine r g :
    affine r g -> each j under S r, affine r (fun y => update y r (g y) j).
  Proof. intros H j Hj. unfold update. compare_indices; linear. Qed.

  Lemma unconstrained r : forall Q, convex_form r Q -> outcome (fun x => Q x x) (fun _ => True).
  Proof.
    induction r as [| r IH]; intros Q HQ.
    { apply (Attained _ _ origin). split; [easy |]. intros. now apply eq_le, (form_equal O). }
    pose proof HQ as [Hsymmetric Haffine Hconvex].
    set (e0 := update origin r 0). set (e1 := update origin r 1). set (D z := Q z e1 - Q z e0).
    assert (HD : affine (S r) D) by (unfold D; linear; apply Haffine).
    assert (Hshift : forall y t z, Q (update y r t) z = Q (update y r 0) z + t * D z).
    { intros. unfold D. rewrite !(Hsymmetric z). apply (affine_in_last r _ y t (Haffine z)). }
    assert (Hline : forall y t, Q (update y r t) (update y r t) =
      Q (update y r 0) (update y r 0) + 2 * t * D (update y r 0) + t * t * (D e1 - D e0)).
    { intros. rewrite Hshift, Hsymmetric, Hshift, (affine_in_last r D y t HD). fold e0 e1. lra. }
    destruct (best_step r (fun y => Q (update y r 0) (update y r 0)) (fun y => D (update y r 0))
                (D e1 - D e0)) as [(best & Hbest & Hleast) | Hunbounded].
    - apply (affine_compose r (S r) D _ HD), (update_is_affine r (fun _ => 0)). linear.
    - unfold D. pose proof (Hconvex e0 e1). rewrite (Hsymmetric e1 e0). lra.
    - eapply (reduce _ _ _ (fun y => update y r (best y))).
      + apply (IH _ (form_compose r (S r) Q _ HQ (update_is_affine r best Hbest))).
      + easy.
      + intros z _. exists z. split; [easy |].
        rewrite (form_equal _ Q z (update z r (z r)) HQ), (Hline z (z r)), Hline; [apply Hleast |].
        intros j _. unfold update. compare_indices; congruence.
    - apply Unbounded. intros bound. destruct (Hunbounded bound) as (y & t & H).
      exists (update y r t). now rewrite Hline.
  Qed.

  (** * One more constraint *)

  (* The outcomes without the constraint g >= 0, and with g = 0, decide the outcome with it. *)
  Lemma cut n Q set g : convex_form n Q -> polyhedron n set -> affine n g ->
    let f x := Q x x in
    outcome f set -> outcome f (fun x => g x = 0 /\ set x) ->
      outcome f (fun x => 0 <= g x /\ set x).
  Proof.
    intros HQ Hset Hg f Hwithout Hon.
    assert (Hcross : forall x y, set x -> set y -> g x < 0 -> 0 <= g y ->
                       exists z, (g z = 0 /\ set z) /\ (f z <= f x \/ f z <= f y)).
    { intros x y Hx Hy ? ?. destruct (quotient (- g x) (g y - g x)) as [t ?]; [lra |].
      assert (0 <= t <= 1) by nra. exists (move x t (y -- x)). repeat split.
      - rewrite (affine_on_line n g) by easy. lra.
      - now apply (polyhedron_convex n).
      - now apply (form_on_segment n). }
    clearbody f.
    (* If a point beyond the hyperplane is better than all of it, the search ends on it. *)
    assert (Hbeyond : forall x, set x -> g x < 0 -> (forall z, g z = 0 /\ set z -> f x < f z) \/
                        (forall z, set z -> f x <= f z) -> outcome f (fun x => 0 <= g x /\ set x)).
    { intros x Hx Hgx Hbetter.
    apply (reduce f _ _ (fun z => z) Hon); [intros z [? ?]; split; [lra | easy] |].
      intros y [Hgy Hy]. destruct (Hcross x y Hx Hy Hgx Hgy) as (z & Hz & ?). exists z.
      split; [easy |].
      destruct Hbetter as [Hbetter | Hbetter];
        [specialize (Hbetter z Hz) | specialize (Hbetter y Hy)]; lra. }
    destruct Hwithout as [H | x [Hx H] | H].
    - apply Empty. now intros x [_ ?%H].
    - destruct (le_or_gt 0 (g x)); [| apply (Hbeyond x); auto].
      apply (Attained _ _ x). split; [easy |]. now intros z [_ ?%H].
    - assert (Hfloor : (exists floor, forall z, g z = 0 /\ set z -> floor <= f z) \/
                       outcome f (fun x => 0 <= g x /\ set x)).
      { destruct Hon as [Hon | z [_ Hon] | Hon];
        [left; exists 0; now intros z ?%Hon | eauto | right].
        apply Unbounded. intros bound. destruct (Hon bound) as (z & [? ?] & ?).
        exists z. repeat split; auto. lra. }
      destruct Hfloor as [[floor Hfloor] |]; [| easy]. destruct (H floor) as (x & Hx & Hfx).
      destruct (le_or_gt 0 (g x)) as [Hgx | Hgx];
        [| apply (Hbeyond x Hx Hgx); left; intros z ?%Hfloor; lra].
      (* Every point below the floor is on the same side as x. *)
      apply Unbounded. intros bound.
      destruct (le_or_gt floor bound); [exists x; repeat split; auto; lra |].
      destruct (H bound) as (y & Hy & ?). exists y. repeat split; auto.
      destruct (le_or_gt 0 (g y)) as [| Hgy]; [easy |].
      destruct (Hcross y x Hy Hx Hgy Hgx) as (z & ?%Hfloor & ?). lra.
  Qed.

  Lemma hyperplane_projection n g : affine n g -> (forall x, g x <> 0) \/
    exists project : vector -> vector, (each j under n, affine n (fun x => project x j)) /\
      (forall x, g (project x) = 0) /\ (forall x, g x = 0 -> equal n x (project x)).
  Proof.
    intros Hg. destruct (constant_or_sloped n g Hg) as [H | [d H]].
    - destruct (zero_or_not (g origin)); [right | left; congruence].
      exists (fun x => x). split; [intros; linear | split; [congruence | easy]].
    - right. exists (fun x => move x (- g x) d). split; [intros; linear | split].
      + intros. rewrite H. lra.
      + intros x -> j _. unfold move. lra.
  Qed.

  Lemma constrained n count : forall constraints Q, length constraints = count ->
    Forall (affine n) constraints -> convex_form n Q ->
      outcome (fun x => Q x x) (satisfies constraints).
  Proof.
    induction count as [| count IH]; intros [| g rest] Q [=] Haffine HQ.
    { apply (reduce _ _ _ (fun x => x) (unconstrained n Q HQ)); [constructor | eauto using le_refl].
    }
    apply Forall_cons_iff in Haffine as [Hg Hrest].
    assert (Hset : polyhedron n (satisfies rest)) by now exists rest.
    apply (reduce _ _ (fun x => 0 <= g x /\ satisfies rest x) (fun x => x));
      [| now constructor | intros z ?%Forall_cons_iff; eauto using le_refl].
    apply (cut n); auto.
    destruct (hyperplane_projection n g Hg) as [Hnever | (project & Hproject & Honto & Hfixed)].
    { apply Empty. now intros x [?%Hnever _]. }
    apply (reduce _ _ (satisfies (map (fun h x => h (project x)) rest)) project).
    - apply (IH _ (fun x y => Q (project x) (project y)));
        [now rewrite map_length | | now apply (form_compose n n)].
      apply Forall_map. revert Hrest. apply Forall_impl. intros. now apply (affine_compose n n).
    - intros y Hy. unfold satisfies in Hy. now rewrite Forall_map in Hy.
    - intros z [E%Hfixed Hz]. exists z. rewrite (form_equal n Q _ _ HQ E). split; [| apply le_refl].
      unfold satisfies. rewrite Forall_map. exact (polyhedron_equal n _ _ _ Hset E Hz).
  Qed.

  (** * The results *)

  Lemma quadratic_outcome n Q set : convex_form n Q -> polyhedron n set ->
    outcome (fun x => Q x x) set.
  Proof.
    intros HQ (l & Hl & Hset).
    apply (reduce _ _ _ (fun x => x) (constrained n _ l Q eq_refl Hl HQ)).
    - apply Hset.
    - intros z ?%Hset. eauto using le_refl.
  Qed.

  Lemma quadratic_attains n Q f set x0 floor :
    convex_form n Q -> (forall x, f x = Q x x) -> polyhedron n set -> set x0 ->
    (forall x, set x -> floor <= f x) -> exists x, minimises f set x.
  Proof.
    intros HQ Hf Hset Hx0 Hfloor. destruct (quadratic_outcome n Q set HQ Hset) as [H | x [? H] | H].
    - now apply H in Hx0.
    - exists x. split; [easy |]. intros z. rewrite !Hf. apply H.
    - destruct (H floor) as (x & Hx%Hfloor & ?). rewrite Hf in Hx. lra.
  Qed.

  Lemma linear_attains n f set x0 floor : affine n f -> polyhedron n set -> set x0 ->
    (forall x, set x -> floor <= f x) -> exists x, minimises f set x.
  Proof.
    intros Hf. apply (quadratic_attains n (fun x y => (f x + f y) / 2)); [| lra].
    split; intros; [lra | linear | lra].
  Qed.

  Lemma empty_or_not n set : polyhedron n set -> (forall x, ~ set x) \/ exists x, set x.
  Proof.
    intros Hset. destruct (quadratic_outcome n (fun _ _ => 0) set) as [| x [? _] | H]; eauto.
    - split; intros; [lra | linear | lra].
    - destruct (H 0) as (x & ? & _). eauto.
  Qed.
End Attainment.
