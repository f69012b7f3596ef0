(* The reals are an Archimedean ordered field, so every theorem of Results.v holds of them. This
   file alone rests on axioms: those of Coq's reals, which the Makefile lists. *)
From Coq Require Import Rbase Rfunctions R_sqrt Rtrigo_def Exp_prop Rpower.
From Reflsn Require Import Limits Section3 Results.
From Reflsn Require Section2 Rates Instances.

#[export, refine] Instance reals : ordered_field := {|
  number := R; zero := R0; one := R1; add := Rplus; mul := Rmult; opp := Ropp; inv := Rinv;
  at_most := Rle; less := Rlt;
  add_comm := Rplus_comm; add_zero := Rplus_0_l; add_opp := Rplus_opp_r;
  mul_comm := Rmult_comm; mul_one := Rmult_1_l; mul_inv := Rinv_l;
  mul_add := Rmult_plus_distr_r; one_not_zero := R1_neq_R0;
  le_refl := Rle_refl; le_antisym := Rle_antisym; le_trans := Rle_trans; le_or_gt := Rle_lt_dec;
  mul_positive := Rmult_lt_0_compat |}.
Proof.
  - symmetry. apply Rplus_assoc.
  - symmetry. apply Rmult_assoc.
  - split; [auto using Rlt_le, Rlt_not_eq | now intros [[|] ?]].
  - auto using Rplus_le_compat_l.
Defined.

Open Scope field_scope.

Theorem reals_are_archimedean : archimedean reals.
Proof.
  assert (Hcount : forall n, of_nat n = INR n).
  { unfold of_nat. induction n as [| n IH]; [easy |]. now rewrite sum_last, S_INR, IH. }
  intros x. exists (Z.to_nat (up x)). rewrite Hcount, INR_IZR_INZ.
  apply (Rle_trans _ (IZR (up x))); [apply Rlt_le, archimed | apply IZR_le; lia].
Qed.

(** * Section 2, where the optimum is irrational *)

(* The least of (x - 2)^2 / 2 with x^2 <= 2 is at the root of 2. *)
Definition program := Instances.curved 2.
Definition root : number := sqrt (add one one).

Lemma root_is_optimal : Section2.KKT program (fun _ => root) (fun _ => (root - 1) / 2).
Proof.
  assert (Hsign : 0 <= root) by apply sqrt_pos.
  assert (Hsquare : root * root = 2) by (apply sqrt_sqrt; change (0 <= 2); lra).
  revert Hsign Hsquare. unfold program. generalize root. generalize reals. intros F r ? Hsquare.
  assert (1 <= r) by nra. pose proof (f_equal (mul r) Hsquare).
  repeat split; try intros j _; Instances.write_out; lra.
Qed.

Example theorem_2_2_at_an_irrational_optimum x u :=
  theorem_2_2_holds reals program _ _ _ x u (Instances.curved_is_convex 2) root_is_optimal
    (proj1 root_is_optimal).

(** * Theorem 3.8 with the paper's rate, which has a real exponent *)

Definition superlinear_rate (xi eta rho : number) (i : nat) : number :=
  Rsqr (xi * Rpower eta (pow rho i)).

Lemma superlinear_rate_vanishes xi eta rho :
  0 < xi -> 0 < eta < 1 -> 1 < rho -> vanishes (superlinear_rate xi eta rho).
Proof.
  intros Hxi [Heta Hbelow] Hrho e He.
  assert (Hlog : ln eta < 0) by (change (ln eta < 0)%R; rewrite <- ln_1; now apply ln_increasing).
  destruct (for_small_witness _ (for_small_and _ _
    (stays_positive 1 (- xi) ltac:(lra)) (stays_positive e (- xi) He))) as (t & Ht & ? & ?).
  destruct (quotient (F := reals) (ln t) (ln eta)) as [s Hs]; [lra |].
  destruct (Pow_x_infinity rho) with (b := s + 1) as [i0 Hlarge];
    [apply (Rlt_le_trans _ _ _ Hrho), Rle_abs |].
  exists i0. intros i Hi%Hlarge%Rge_le.
  rewrite Rabs_pos_eq in Hi by (apply pow_le; change (0 <= rho); lra).
  change (s + 1 <= pow rho i) in Hi. set (y := Rpower eta (pow rho i)).
  assert (0 < y) by apply exp_pos.
  assert (y < t).
  { rewrite <- (exp_ln t Ht). apply exp_increasing. change (pow rho i * ln eta < ln t). nra. }
  change (xi * y * (xi * y) < e). assert (0 < xi * y < xi * t) by nra. clear Hs Hi Hlog. nra.
Qed.

(* (3.33) and (3.34) are squared, as elsewhere. *)
Theorem theorem_3_8_with_a_real_exponent p mu eps x w xi eta rho :
  solvable p -> schedule mu eps -> (forall i, approximate p (eps i) (x i) (w i)) ->
  0 < xi -> 0 < eta < 1 -> 1 < rho ->
  (forall i, residual2 p (x i) (w i) <= eps i * superlinear_rate xi eta rho i) ->
  converges p eps x (superlinear_rate xi eta rho).
Proof.
  intros. apply (theorem_3_8_holds reals p mu eps x w);
    auto using reals_are_archimedean, superlinear_rate_vanishes.
Qed.

(* Minimise x with x >= 1. The iterates are exact, which meets any rate. *)
Definition halfline := {| n := 1; m := 1; A _ _ := 1; b _ := 1; c _ := 1 |}.
Definition dual eps := {| u _ := 1 + eps; v := origin |}.

Lemma halfline_is_solved eps : 0 <= eps -> exact halfline eps (fun _ => 1) (dual eps).
Proof.
  repeat split; try intros j [<- | []]; cbv -[reals number zero one add sub mul at_most]; lra.
Qed.

Example theorem_3_8_at_a_real_rate :
  converges halfline (power (1 / 2)) (fun _ _ => 1) (superlinear_rate 1 (1 / 2) (1 + 1 / 2)).
Proof.
  assert (Hsign : forall i, 0 <= (1 / 2) ^ i) by (intros; apply power_nonnegative; lra).
  apply (theorem_3_8_with_a_real_exponent _ (1 / 2) _ _ (fun i => dual ((1 / 2) ^ i))); try lra.
  - exists (fun _ => 1). apply lp_multipliers_holds. exists (dual 0).
    apply halfline_is_solved, le_refl.
  - repeat split; cbn [power]; lra.
  - intros i. now apply halfline_is_solved.
  - intros i. rewrite (Rates.exact_has_no_residual _ _ _ _ (halfline_is_solved _ (Hsign i))).
    apply mul_nonnegative; [easy | apply Rle_0_sqr].
Qed.
