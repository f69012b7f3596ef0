(* Affine functions of the first n coordinates, and the polyhedra that they cut out. *)
From Reflsn Require Export Norms.

Section Polyhedra.
  Context {F : ordered_field}.
  Implicit Types (g h : vector -> number) (S : vector -> Prop).

  Definition affine n g := exists a b, forall x, g x = dot n a x + b.

  Lemma affine_same n g h : affine n g -> (forall x, h x = g x) -> affine n h.
  Proof. intros (a & b & Hg) H. exists a, b. congruence. Qed.

  Lemma affine_constant n b : affine n (fun _ => b).
  Proof. exists origin, b. intros. rewrite dot_zero_l by easy. lra. Qed.

  Lemma affine_coordinate n j : In j (below n) -> affine n (fun x => x j).
  Proof. exists (identity j), 0. intros. rewrite dot_identity by easy. lra. Qed.

  Lemma affine_add n g h : affine n g -> affine n h -> affine n (fun x => g x + h x).
  Proof.
    intros (a & b & Hg) (a' & b' & Hh). exists (fun j => a j + a' j), (b + b'). intros.
    rewrite Hg, Hh, dot_plus_l. lra.
  Qed.

  Lemma affine_mul_l n t g : affine n g -> affine n (fun x => t * g x).
  Proof.
    intros (a & b & Hg). exists (fun j => t * a j), (t * b). intros. rewrite Hg, dot_scaled_l. lra.
  Qed.

  Lemma affine_mul_r n t g : affine n g -> affine n (fun x => g x * t).
  Proof. intros H%(affine_mul_l n t). apply (affine_same _ _ _ H). lra. Qed.

  Lemma affine_opp n g : affine n g -> affine n (fun x => - g x).
  Proof. intros H%(affine_mul_l n (- (1))). apply (affine_same _ _ _ H). lra. Qed.

  Lemma affine_sum n l (g : vector -> vector) :
    (forall i, In i l -> affine n (fun x => g x i)) -> affine n (fun x => sum l (g x)).
  Proof. induction l; simpl; intros; [apply affine_constant | apply affine_add; auto]. Qed.

  Lemma affine_compose r n g (map : vector -> vector) :
    affine n g -> (each j under n, affine r (fun x => map x j)) -> affine r (fun x => g (map x)).
  Proof.
    intros (a & b & Hg) H. eapply affine_same; [| intros; apply Hg].
    apply affine_add; [| apply affine_constant].
    apply (affine_sum r _ (fun x j => a j * map x j)). intros. apply affine_mul_l. auto.
  Qed.

  Lemma affine_equal n g x y : affine n g -> equal n x y -> g x = g y.
  Proof. intros (a & b & H) E. now rewrite !H, (dot_equal_r _ _ _ _ E). Qed.

  Lemma affine_on_line n g x y t : affine n g -> g (move x t (y -- x)) = g x + t * (g y - g x).
  Proof. intros (a & b & H). rewrite !H, dot_move_r, dot_minus_r. lra. Qed.

  Lemma constant_or_sloped n g : affine n g ->
    (forall x, g x = g origin) \/ exists d, forall x t, g (move x t d) = g x + t.
  Proof.
    intros (a & b & H). destruct (zero_or_positive n a); [left | right].
    - intros. now rewrite !H, !dot_zero_l.
    - destruct (quotient 1 (dot n a a)) as [s Hs]; [lra |]. exists (scaled s a). intros.
      rewrite !H, dot_move_r, dot_scaled_r, <- Hs. lra.
  Qed.

  Definition satisfies (constraints : list (vector -> number)) x :=
    Forall (fun g => 0 <= g x) constraints.
  Definition polyhedron n S := exists constraints,
    Forall (affine n) constraints /\ forall x, S x <-> satisfies constraints x.

  Lemma polyhedron_same n S S' : polyhedron n S -> (forall x, S' x <-> S x) -> polyhedron n S'.
  Proof. intros (l & Hl & HS) H. exists l. split; [easy |]. intros. now rewrite H. Qed.

  Lemma polyhedron_le n g h : affine n g -> affine n h -> polyhedron n (fun x => g x <= h x).
  Proof.
    exists [fun x => h x + - g x]. split; [repeat constructor; auto using affine_add, affine_opp |].
    split; [repeat constructor | intros ?%Forall_inv]; lra.
  Qed.

  Lemma polyhedron_and n S S' :
    polyhedron n S -> polyhedron n S' -> polyhedron n (fun x => S x /\ S' x).
  Proof.
    intros (l & ? & HS) (l' & ? & HS'). exists (l ++ l'). split; [now apply Forall_app |].
    intros. rewrite HS, HS'. symmetry. apply Forall_app.
  Qed.

  Lemma polyhedron_eq n g h : affine n g -> affine n h -> polyhedron n (fun x => g x = h x).
  Proof.
    intros. apply (polyhedron_same n (fun x => g x <= h x /\ h x <= g x)); [| split; lra].
    apply polyhedron_and; now apply polyhedron_le.
  Qed.

  Lemma polyhedron_each n m (S : vector -> nat -> Prop) :
    (each i under m, polyhedron n (fun x => S x i)) ->
      polyhedron n (fun x => each i under m, S x i).
  Proof.
    induction m as [| m IH]; [exists []; repeat split; easy || constructor |].
    intros [H%IH Hm]%each_last. apply (polyhedron_same _ _ _ (polyhedron_and _ _ _ H Hm)).
    intros. apply each_last.
  Qed.

  Lemma polyhedron_convex n S x y t :
    polyhedron n S -> S x -> S y -> 0 <= t <= 1 -> S (move x t (y -- x)).
  Proof.
    intros (l & Hl & HS) Hx%HS Hy%HS Ht. apply HS. unfold satisfies in *.
    rewrite Forall_forall in *.
    intros g Hg. rewrite (affine_on_line n g) by auto. specialize (Hx g Hg). specialize (Hy g Hg).
    nra.
  Qed.

  Lemma polyhedron_equal n S x y : polyhedron n S -> equal n x y -> S x -> S y.
  Proof.
    intros (l & Hl & HS) E Hx%HS. apply HS. unfold satisfies in *. rewrite Forall_forall in *.
    intros g Hg. rewrite <- (affine_equal n g x y); auto.
  Qed.
End Polyhedra.

(* Proves, by its syntax, that a function is affine or that a set is a polyhedron. *)
Ltac linear :=
  cbv beta delta [sub div dot times move equal nonnegative];
  lazymatch goal with
  | |- affine _ (fun _ => ?b) => apply affine_constant
  | |- affine _ (fun x => x ?j) => apply affine_coordinate; try index
  | |- affine _ (fun x => @?g x + @?h x) => apply (affine_add _ g h); linear
  | |- affine _ (fun x => @?g x * @?h x) =>
      lazymatch g with
      | fun _ => ?t => apply (affine_mul_l _ t h)
      | _ => lazymatch h with fun _ => ?t => apply (affine_mul_r _ t g) end
      end; linear
  | |- affine _ (fun x => - @?g x) => apply (affine_opp _ g); linear
  | |- affine _ (fun x => sum ?l (@?g x)) => apply (affine_sum _ l g); intros ? ?; linear
  | |- polyhedron _ (fun x => @?g x <= @?h x) => apply (polyhedron_le _ g h); linear
  | |- polyhedron _ (fun x => @?g x = @?h x) => apply (polyhedron_eq _ g h); linear
  | |- polyhedron _ (fun x => @?S x /\ @?S' x) => apply (polyhedron_and _ S S'); linear
  | |- polyhedron _ (fun x => forall i, In i (below ?m) -> @?S x i) =>
      apply (polyhedron_each _ m S); intros ? ?; linear
  | |- _ => try assumption
  end.
