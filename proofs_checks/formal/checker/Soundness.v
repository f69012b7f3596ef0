(* If the checker accepts, the claim holds. *)
From Reflsn Require Export Checker.

Lemma then_ok (a b : verdict) : (a ;; b) = Accepted -> a = Accepted /\ b = Accepted.
Proof. now destruct a. Qed.

Lemma require_ok condition why : require condition why = Accepted -> condition = true.
Proof. now destruct condition. Qed.

Lemma need_ok {A} (given : option A) f test :
  need given f test = Accepted -> exists a, test a = Accepted.
Proof. destruct given; [eauto | easy]. Qed.

Lemma every_ok {A} (l : list A) test :
  every l test = Accepted -> forall a, In a l -> test a = Accepted.
Proof. induction l; simpl; [easy |]. intros [? ?]%then_ok b [<- | ?]; auto. Qed.

Lemma between_ok a v b :
  between a (Some v) && between (Some v) b = true -> forall v', v == v' -> within a v' b.
Proof.
  intros [? ?]%andb_prop v' E. split; intros q ->; rewrite <- E; now apply Qle_bool_iff.
Qed.

Section Soundness.
  Context (M : model) (E : evidence).

  (** * Lines and prices *)

  Lemma in_lines l : In l (lines M) <-> exists_line M l = true.
  Proof.
    unfold lines. rewrite in_app_iff, !in_map_iff. split.
    - intros [(k & <- & ?%in_seq) | (k & <- & ?%in_seq)]; now apply Nat.ltb_lt.
    - destruct l as [k | k]; intros ?%Nat.ltb_lt; [left | right]; exists k; rewrite in_seq;
        auto with arith.
  Qed.

  Lemma feasible_lines x : feasible M x <->
    forall l, In l (lines M) -> within (lower M l) (value (normal M l) x) (upper M l).
  Proof.
    assert (Hcolumn : forall a b j, within a (value [(j, 1)] x) b <-> within a (x j) b).
    { intros. unfold within, value. simpl. split; intros [H H']; split; intros q Hq;
        (specialize (H q Hq) || specialize (H' q Hq)); lra. }
    unfold lines. split.
    - intros [Hj Hi] l [(j & <- & ?)%in_map_iff | (i & <- & ?)%in_map_iff]%in_app_iff; simpl;
        [apply Hcolumn |]; auto.
    - intros H. split; intros k ?; [apply Hcolumn, (H (Column k)) | apply (H (Row k))];
        apply in_or_app; auto using in_map.
  Qed.

  Lemma check_point_ok f x v : check_point M f x v = Accepted ->
    feasible M x /\ forall q, v = Some q -> objective M x == q.
  Proof.
    intros [H Hv]%then_ok. split.
    - apply feasible_lines. intros l Hl.
      apply (between_ok _ _ _ (require_ok _ _ (every_ok _ _ H l Hl))), evaluate_ok.
    - intros q ->. apply require_ok, Qeq_bool_iff in Hv.
      rewrite !add_ok, !evaluate_ok, bend_ok in Hv. unfold objective, bilinear in *. lra.
  Qed.

  Lemma prices_ok h y d : value (prices M h y) (fun l => value (normal M l) d) == value h d.
  Proof.
    unfold prices. rewrite prune_ok. unfold value at 1. rewrite sum_app, !sum_map.
    cbn [fst snd normal].
    set (r := plus_form _ _).
    rewrite (sum_eq r _ (fun e => snd e * d (fst e))) by (intros; unfold value; simpl; ring).
    fold (value r d). unfold r. rewrite plus_form_ok, combine_ok, <- Qplus_assoc, <- sum_plus.
    rewrite sum_zero; [ring |]. intros. rewrite scale_ok. ring.
  Qed.

  Lemma priced_bound_ok e b z : priced_bound M e = Some b -> feasible M z ->
    snd e * b <= snd e * value (normal M (fst e)) z.
  Proof.
    unfold priced_bound. destruct (exists_line M (fst e)) eqn:Hl; [| easy].
    rewrite feasible_lines. intros Hb Hz. apply in_lines, Hz in Hl as [Hlo Hhi].
    destruct (less_spec 0 (snd e)); [apply Hlo in Hb | apply Hhi in Hb]; nra.
  Qed.

  Section Fit.
    Context f x h y z (fits : check_fit M f x (prices M h y) = Accepted) (Hz : feasible M z).

    Lemma fit_terms e : In e (prices M h y) -> 0 <= snd e * value (normal M (fst e)) (z -- x).
    Proof.
      intros H%(every_ok _ _ fits)%require_ok. destruct (priced_bound M e) eqn:Hb; [| easy].
      apply Qeq_bool_iff in H. rewrite evaluate_ok in H. rewrite value_minus, H.
      pose proof (priced_bound_ok _ _ _ Hb Hz). lra.
    Qed.

    Lemma fit_ascends : 0 <= value h (z -- x).
    Proof. rewrite <- (prices_ok h y). apply sum_nonnegative, fit_terms. Qed.

    Lemma fit_is_tight : value h (z -- x) == 0 ->
      forall e, In e (prices M h y) -> value (normal M (fst e)) (z -- x) == 0.
    Proof.
      rewrite <- (prices_ok h y). intros H e He.
      pose proof (terms_vanish _ _ fit_terms (eq_le _ _ H) e He) as [Hzero | ?]%Qmult_integral;
        [| easy].
      apply filter_In in He as [_ He]. now destruct (is_zero_spec (snd e)).
    Qed.
  End Fit.

  (** * The objective along a line *)

  Lemma costs_ok x : value (costs M) x == sense M * value (c M) x.
  Proof.
    unfold costs. rewrite combine_ok, <- scale_ok. apply sum_eq. intros. apply Qplus_0_r.
  Qed.

  Lemma hessian_ok x z : bilinear (hessian M) x z == sense M * bilinear (P M) x z.
  Proof.
    unfold hessian, bilinear. rewrite prune_ok, combine_pairs_ok, <- scale_ok.
    apply sum_eq. intros. apply Qplus_0_r.
  Qed.

  Lemma cost_along x t d z : (forall j, z j == x j + t * d j) ->
    cost M z == cost M x + t * value (gradient M x) d + (1#2) * t * t * bilinear (hessian M) d d.
  Proof.
    intros H. unfold cost, objective, gradient. fold (bilinear (P M) z z) (bilinear (P M) x x).
    assert (Hz : forall Q, bilinear Q z z ==
      bilinear Q x x + t * (bilinear Q x d + bilinear Q d x) + t * t * bilinear Q d d).
    { unfold bilinear, value. induction Q as [| e Q IH]; simpl; [| rewrite IH, !H]; ring. }
    rewrite plus_form_ok, costs_ok, bend_ok, !hessian_ok, Hz, (value_along _ _ _ _ _ H). ring.
  Qed.

  Lemma cost_between x z : cost M z ==
    cost M x + value (gradient M x) (z -- x) + (1#2) * bilinear (hessian M) (z -- x) (z -- x).
  Proof. rewrite (cost_along x 1 (z -- x) z); intros; ring. Qed.

  (** * Optimal *)

  Section Optimum.
    Context x y S (Hx : feasible M x) (convex : is_sum_of (hessian M) S = true)
      (fits : check_fit M Dual x (prices M (gradient M x) y) = Accepted).

    Lemma x_is_optimal : optimal M x.
    Proof.
      split; [easy |]. intros z Hz. rewrite (cost_between x z).
      pose proof (fit_ascends _ _ _ _ _ fits Hz). pose proof (semidefinite _ _ convex (z -- x)).
      lra.
    Qed.

    Lemma between_optima z : optimal M z ->
      value (gradient M x) (z -- x) == 0 /\ (forall w, value (bend (hessian M) w) (z -- x) == 0) /\
      forall a, In a (map snd S) -> value a (z -- x) == 0.
    Proof.
      intros [Hz Hleast]. specialize (Hleast x Hx). rewrite (cost_between x z) in Hleast.
      pose proof (fit_ascends _ _ _ _ _ fits Hz). pose proof (semidefinite _ _ convex (z -- x)).
      repeat split; [lra | intros; apply (flat_bend _ _ convex); lra |].
      intros a (s & <- & ?)%in_map_iff. apply (flat_squares _ _ convex); [lra | easy].
    Qed.

    Lemma check_least_norm_ok N z : check_least_norm M E x N = Accepted -> optimal M z ->
      norm2 N x < norm2 N z \/ agree N x z.
    Proof.
      intros (eps & (w & (y' & [Heps%require_ok%less_ok H]%then_ok)%need_ok)%need_ok)%need_ok Hz.
      destruct (between_optima z Hz) as (Hg & Hw & _).
      apply fit_ascends with (z := z) in H; [| apply Hz].
      rewrite plus_form_ok, scale_ok, plus_form_ok, Hg, Hw, combine_ok in H.
      set (pull := sum N _) in H. assert (0 <= pull) by nra.
      assert (norm2 N z == norm2 N x + 2 * pull + norm2 N (z -- x))
        by (unfold norm2, pull, value; clear; simpl; termwise N).
      destruct (Qlt_le_dec 0 (norm2 N (z -- x))) as [| Hd]; [left; lra | right].
      intros j Hj.
      pose proof (terms_vanish _ _ (fun _ _ => square_nonnegative _) Hd j Hj) as [|]%Qmult_integral;
        lra.
    Qed.

    Lemma unless_definite_ok N test z : unless_definite M E S N test = Accepted -> optimal M z ->
      test = Accepted \/ agree N x z.
    Proof.
      destruct test; [auto |].
      intros [Hpins HN]%require_ok%andb_prop (_ & _ & Hz)%between_optima. right. intros j Hj.
      rewrite forallb_forall in HN. apply HN, Nat.ltb_lt in Hj.
      enough (z j - x j == 0) by lra. apply (isolates_ok _ _ _ _ Hpins Hz), in_seq. lia.
    Qed.

    Lemma equality_is_tight l z : In l (filter (is_equality M) (lines M)) -> feasible M z ->
      value (normal M l) (z -- x) == 0.
    Proof.
      intros [Hl H]%filter_In Hz. rewrite feasible_lines in Hx, Hz. unfold is_equality in H.
      destruct (Hx l Hl) as [X1 X2], (Hz l Hl) as [Z1 Z2].
      destruct (lower M l) as [a |], (upper M l) as [b |]; try easy. apply Qeq_bool_iff in H.
      specialize (X1 a eq_refl). specialize (X2 b eq_refl).
      specialize (Z1 a eq_refl). specialize (Z2 b eq_refl). rewrite value_minus. lra.
    Qed.

    Lemma unique_ok N z : check_unique M E S x N = Accepted -> optimal M z -> agree N x z.
    Proof.
      intros [Hfit Hpins%require_ok]%then_ok Hz j Hj.
      destruct (between_optima z Hz) as (Hg & Hw & HS). destruct Hz as [Hz _].
      enough (z j - x j == 0) by lra. apply (isolates_ok _ _ _ (z -- x) Hpins); [| easy].
      intros a [? | (l & <- & [(e & <- & He)%in_map_iff | Hl]%in_app_iff)%in_map_iff]%in_app_iff.
      - auto.
      - apply (fit_is_tight _ _ _ _ _ Hfit Hz); [| easy]. now rewrite plus_form_ok, Hg, Hw.
      - now apply equality_is_tight.
    Qed.

    Lemma second_ok v N z : objective M x == v ->
      check_second M x v N z = Accepted -> optimal M z /\ ~ agree N x z.
    Proof.
      intros Hv [[Hz Hvz]%check_point_ok (j & Hj & H)%require_ok%existsb_exists]%then_ok. split.
      - split; [easy |]. intros z' Hz'. unfold cost at 1. rewrite (Hvz v eq_refl), <- Hv.
        now apply x_is_optimal.
      - intros Hsame. apply Hsame, Qeq_bool_iff in Hj. now rewrite Hj in H.
    Qed.
  End Optimum.

  Lemma check_optimum_ok x v N u :
    check_optimum M E x v N u = Accepted -> holds M (Optimum x v N u).
  Proof.
    intros [[Hx Hv]%check_point_ok [[y Hy]%need_ok H]%then_ok]%then_ok. cbv zeta in H.
    apply then_ok in H as [HS%require_ok [Hnorm Hu]%then_ok]. specialize (Hv v eq_refl).
    split; [eapply x_is_optimal; eauto |]. split; [easy |].
    split; [| destruct u; [easy | | eapply second_ok; eauto]]; intros z Hz.
    - destruct (unless_definite_ok x y _ Hx HS Hy _ _ z Hnorm Hz); eauto using check_least_norm_ok.
    - destruct (unless_definite_ok x y _ Hx HS Hy _ _ z Hu Hz); eauto using unique_ok.
  Qed.

  (** * Infeasible and unbounded *)

  Lemma check_infeasible_ok : check_infeasible M E = Accepted -> holds M Infeasible.
  Proof.
    unfold check_infeasible. intros H x Hx. replace (forallb _ _) with true in H.
    - apply need_ok in H as (y & [Hbounds H%require_ok%less_ok]%then_ok).
      rewrite fast_sum_ok in H. apply Qlt_not_le in H. apply H.
      apply Qle_trans with (value [] x); [| easy]. rewrite <- (prices_ok [] y). apply sum_le.
      intros e He%(every_ok _ _ Hbounds)%require_ok.
      destruct (priced_bound M e) eqn:Hb; [now apply priced_bound_ok | easy].
    - symmetry. apply forallb_forall. rewrite feasible_lines in Hx. intros l [Hlo Hhi]%Hx.
      destruct (lower M l), (upper M l); try easy. apply Qle_bool_iff. eapply Qle_trans; eauto.
  Qed.

  Lemma check_unbounded_ok : check_unbounded M E = Accepted -> holds M Unbounded.
  Proof.
    intros (x & (d & [[Hx _]%check_point_ok [Hray H]%then_ok]%then_ok)%need_ok)%need_ok bound.
    apply then_ok in H as [Hbend%require_ok Hslope%require_ok%less_ok].
    rewrite evaluate_ok in Hslope.
    assert (Hflat : forall z, (1#2) * (bilinear (hessian M) d z + bilinear (hessian M) z d) == 0).
    { intros z. rewrite <- bend_ok, <- prune_ok. now destruct (prune _). }
    assert (exists t, 0 <= t /\ cost M x + t * value (costs M) d < bound) as (t & Ht & Hlow).
    { destruct (Qlt_le_dec (cost M x) bound); [exists 0; lra |].
      exists ((cost M x - bound + 1) / - value (costs M) d).
      split; [apply Qle_shift_div_l; lra |].
      apply Qle_lt_trans with (bound - 1); [apply eq_le; field |]; lra. }
    exists (fun j => x j + t * d j). split.
    - rewrite feasible_lines in *. intros l Hl. destruct (Hx l Hl) as [X1 X2].
      destruct (between_ok _ _ _ (require_ok _ _ (every_ok _ _ Hray l Hl)) _ (evaluate_ok _ _))
        as [D1 D2].
      split; intros b Hb; rewrite (value_along _ x t d) by easy.
      + rewrite Hb in D1. specialize (X1 b Hb). specialize (D1 0 eq_refl). nra.
      + rewrite Hb in D2. specialize (X2 b Hb). specialize (D2 0 eq_refl). nra.
    - rewrite (cost_along x t d) by easy. unfold gradient.
      assert (Hd : bilinear (hessian M) d d == 0) by (specialize (Hflat d); lra).
      rewrite plus_form_ok, bend_ok, (Qplus_comm (bilinear _ x d)), Hflat, Hd. lra.
  Qed.

  (** * The dual of least norm *)

  Lemma slope_ok x d : value (gradient M x) d == slope M x d.
  Proof.
    unfold gradient, slope. rewrite plus_form_ok, costs_ok, bend_ok, !hessian_ok.
    enough (value (P M) (fun ij => x (fst ij) * d (snd ij) + d (fst ij) * x (snd ij)) ==
            bilinear (P M) x d + bilinear (P M) d x) as -> by ring.
    unfold bilinear, value. termwise (P M).
  Qed.

  (* A sparse vector may repeat a key, so its entry is the sum of all that have the key. *)
  Definition entry (a : form) j := value a (fun k => if Nat.eqb k j then 1 else 0).

  Lemma entry_dot a n d : (forall e, In e a -> (fst e < n)%nat) -> dot n (entry a) d == value a d.
  Proof.
    intros H. unfold dot, entry, value.
    rewrite (sum_eq _ _ (fun j => sum a (fun e => snd e * (if Nat.eqb (fst e) j then d j else 0)))).
    - rewrite sum_swap. apply sum_eq. intros e He%H. rewrite sum_scale. apply Qmult_comp; [easy |].
      clear H. induction n as [| n IH]; [lia |]. rewrite seq_S, sum_app. simpl.
      destruct (Nat.eqb_spec (fst e) n) as [-> | ?]; [| rewrite IH by lia; ring].
      rewrite sum_zero; [ring |]. intros j ?%in_seq. destruct (Nat.eqb_spec n j); [lia | easy].
    - intros j _. rewrite Qmult_comm, <- sum_scale. apply sum_eq. intros e _.
      destruct (Nat.eqb _ _); ring.
  Qed.

  Lemma entry_multiplier a j low v high :
    (forall q, In (j, q) a -> multiplier low v high q) -> multiplier low v high (entry a j).
  Proof.
    unfold entry. induction a as [| [k q] a IH]; intros H; [easy |].
    destruct (IH (fun q Hq => H q (or_intror Hq))) as [Hlow Hhigh].
    unfold multiplier. rewrite value_cons. destruct (Nat.eqb_spec k j) as [-> | _].
    - destruct (H q (or_introl eq_refl)) as [Qlow Qhigh]. split; intros ?.
      + destruct (Qlt_le_dec 0 q); [auto | apply Hlow; lra].
      + destruct (Qlt_le_dec q 0); [auto | apply Hhigh; lra].
    - split; intros ?; [apply Hlow | apply Hhigh]; lra.
  Qed.

  Lemma fit_multiplier f x p l q : check_fit M f x p = Accepted -> In (l, q) p ->
    exists_line M l = true /\ multiplier (lower M l) (value (normal M l) x) (upper M l) q.
  Proof.
    intros fits H%(every_ok _ _ fits)%require_ok. unfold priced_bound in H. cbn [fst snd] in H.
    destruct (exists_line M l); [split; [easy |] | easy].
    destruct (less_spec 0 q); split; intros ?; try lra;
      [destruct (lower M l) as [b |] | destruct (upper M l) as [b |]]; try easy;
      exists b; rewrite <- evaluate_ok; split; (easy || now apply Qeq_bool_iff).
  Qed.

  Lemma column_value j x : value (normal M (Column j)) x == x j.
  Proof. unfold value. simpl. ring. Qed.

  Lemma multiplier_at low v v' high q :
    v == v' -> multiplier low v high q -> multiplier low v' high q.
  Proof.
    intros Hv [Hlow Hhigh]. split; [intros (b & ? & ?)%Hlow | intros (b & ? & ?)%Hhigh];
      exists b; now rewrite <- Hv.
  Qed.

  Lemma fit_is_dual x y :
    check_fit M Dual x (prices M (gradient M x) y) = Accepted -> optimal_dual M x y.
  Proof.
    unfold prices. set (r := plus_form _ _). intros fits.
    assert (Hcolumn : forall j q, In (j, q) (prune r) ->
              (j < columns M)%nat /\ multiplier (lo M j) (x j) (hi M j) q).
    { intros j q [Hin Hq]%filter_In.
      destruct (fit_multiplier _ _ _ (Column j) q fits) as [?%Nat.ltb_lt H].
      - apply filter_In. split; [| easy]. apply in_or_app. left. apply in_map_iff. now exists (j, q).
      - split; [easy |]. exact (multiplier_at _ _ _ _ _ (column_value j x) H). }
    exists (entry (prune r)). split; [| split].
    - intros d. rewrite entry_dot by (intros [j q] ?%Hcolumn; easy).
      rewrite prune_ok, <- slope_ok. unfold r, dot.
      rewrite plus_form_ok, combine_ok, <- Qplus_assoc, <- sum_plus, sum_zero; [ring |].
      intros. rewrite scale_ok. ring.
    - intros j _. apply entry_multiplier. now intros q ?%Hcolumn.
    - intros i Hi. destruct (Qeq_dec (y i) 0) as [| Hy]; [split; lra |].
      apply (fit_multiplier _ _ _ (Row i) _ fits), filter_In. split.
      + apply in_or_app. right. apply in_map_iff. now exists i.
      + simpl. now destruct (is_zero_spec (y i)).
  Qed.

  Lemma is_at_ok bound v v' : v == v' -> at_bound bound v' -> is_at bound v = true.
  Proof. intros Hv (b & -> & ?). apply Qeq_bool_iff. now rewrite Hv. Qed.

  Lemma sum_filter {K} (keep : K -> bool) l f :
    sum (filter keep l) f == sum l (fun k => if keep k then f k else 0).
  Proof. induction l as [| k l IH]; simpl; [easy |]. destruct (keep k); simpl; lra. Qed.

  (* Each multiplier of an optimal dual y' has the sign of its remainder. The sum of their products
     is yy' less the slope, and the slope is yy. *)
  Lemma check_least_dual_ok x y counts :
    check_least_dual M E x y counts = Accepted -> holds M (LeastDual x y counts).
  Proof.
    intros [fits [Hsigns Hslope%require_ok%Qeq_bool_iff]%then_ok]%then_ok.
    split; [now apply fit_is_dual |]. intros y' (z & Hgradient & Hz & Hy').
    rewrite evaluate_ok, fast_sum_ok, slope_ok, Hgradient in Hslope.
    set (R := filter counts _) in *. set (t := remainder M E y counts).
    assert (Hterm : forall l q, In l (lines M) ->
              multiplier (lower M l) (value (normal M l) x) (upper M l) q -> 0 <= q * t l).
    { intros l q [Hlow Hhigh]%(every_ok _ _ Hsigns)%require_ok%andb_prop [Qlow Qhigh].
      fold t in Hlow, Hhigh. destruct (Q_dec q 0) as [[Hq | Hq] | ->]; [| | lra].
      - rewrite (is_at_ok _ _ _ (evaluate_ok _ _) (Qhigh Hq)) in Hhigh.
        destruct (less_spec 0 (t l)); [easy | nra].
      - rewrite (is_at_ok _ _ _ (evaluate_ok _ _) (Qlow Hq)) in Hlow.
        destruct (less_spec (t l) 0); [easy | nra]. }
    assert (Hcolumns : dot (columns M) z (direction E) <= 0).
    { rewrite <- (sum_zero (below (columns M)) (fun _ => 0)) by easy. apply sum_le. intros j Hj.
      assert (H : 0 <= z j * t (Column j)).
      { apply Hterm; [apply in_or_app; auto using in_map |].
        apply (multiplier_at _ (x j)); [now rewrite column_value | now apply Hz]. }
      unfold t, remainder in H. rewrite add_ok, evaluate_ok, column_value in H. lra. }
    assert (Hrows : dot (rows M) y' (fun i => value (A M i) (direction E)) <=
                    sum R (fun i => y i * y' i)).
    { unfold R. rewrite sum_filter. apply sum_le. intros i Hi.
      assert (H : 0 <= y' i * t (Row i))
        by (apply Hterm; [apply in_or_app; auto using in_map | now apply Hy']).
      unfold t, remainder in H. rewrite add_ok, evaluate_ok in H. simpl in H.
      destruct (counts i); lra. }
    assert (norm2 R y' + norm2 R y == 2 * sum R (fun i => y i * y' i) + norm2 R (y' -- y))
      by (unfold norm2; clearbody R; clear; termwise R).
    fold (norm2 R y) in Hslope.
    destruct (Qlt_le_dec 0 (norm2 R (y' -- y))) as [| Hd]; [left; lra | right]. intros i Hi.
    pose proof (terms_vanish _ _ (fun _ _ => square_nonnegative _) Hd i Hi) as [|]%Qmult_integral;
      lra.
  Qed.

  Lemma check_ok claim : check M E claim = Accepted -> holds M claim.
  Proof.
    destruct claim;
      auto using check_optimum_ok, check_infeasible_ok, check_unbounded_ok, check_least_dual_ok.
  Qed.
End Soundness.
