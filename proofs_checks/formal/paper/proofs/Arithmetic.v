(* The tactics lra and nra for any ordered field. Coq's own work on Q and R alone, but their checker
   is proved for every ordered ring. So a goal is translated into the checker's syntax, Coq searches
   for a certificate as it would over Q, and the checker's soundness gives the proof. *)
From Coq Require Import QArith Field Lqa.
From Coq.micromega Require Import OrderedRing RingMicromega QMicromega ZCoeff EnvRing Tauto.
From Coq Require Export Lia.
From Ltac2 Require Ltac2.
From Reflsn Require Export OrderedField.

Section Soundness.
  Context {F : ordered_field}.

  Lemma ring_laws : ring_theory 0 1 add mul sub opp eq.
  Proof.
    split; auto using add_zero, add_comm, add_assoc, mul_one, mul_comm, mul_assoc, mul_add, add_opp.
  Qed.

  Lemma field_laws : field_theory 0 1 add mul sub opp div inv eq.
  Proof. split; auto using ring_laws, one_not_zero, mul_inv. Qed.
  Add Field field_laws : field_laws.

  Lemma order_laws : SOR 0 1 add mul sub opp eq at_most less.
  Proof.
    split; try (intros; subst; reflexivity);
      eauto using ring_laws, le_refl, le_antisym, le_trans, less_iff, add_monotone, mul_positive,
        one_not_zero.
    - apply eq_equivalence.
    - intros x y. destruct (le_or_gt x y), (le_or_gt y x); auto using le_antisym.
  Qed.

  Definition integer : Z -> number := gen_order_phi_Z 0 1 add mul opp.
  Let integer_laws : ring_morph _ _ _ _ _ _ _ _ _ _ _ _ _ _ integer := Zring_morph order_laws.

  (* The first two cases make 0, 1 and 1/2 appear as the statements write them. *)
  Definition rational (q : Q) :=
    match q with
    | Qmake n xH => integer n
    | Qmake (Zpos xH) d => inv (integer (Zpos d))
    | Qmake n d => integer n / integer (Zpos d)
    end.

  Lemma denominator_positive d : 0 < integer (Zpos d).
  Proof. exact (clt_morph order_laws (eq_refl : (0 < Zpos d)%Z)). Qed.

  Lemma denominator_not_zero d : integer (Zpos d) <> 0.
  Proof. intros H. apply (proj1 (less_iff _ _) (denominator_positive d)). easy. Qed.

  Lemma rational_is_quotient q : rational q = integer (Qnum q) / integer (QDen q).
  Proof.
    destruct q as [n d]. pose proof (denominator_not_zero d).
    destruct n as [| [] |], d; try reflexivity; cbn [rational Qnum Qden];
      change (integer (Zpos xH)) with 1 in *; now field.
  Qed.

  Lemma rational_scaled p q :
    rational p * (integer (QDen p) * integer (QDen q)) = integer (Qnum p * QDen q).
  Proof.
    rewrite rational_is_quotient, (morph_mul integer_laws). field. apply denominator_not_zero.
  Qed.

  Lemma rational_monotone p q : (p < q)%Q -> rational p < rational q.
  Proof.
    intros H%(clt_morph order_laws). fold integer in H.
    rewrite <- !rational_scaled, (mul_comm (integer (QDen q))) in H.
    pose proof (mul_positive _ _ (denominator_positive (Qden p)) (denominator_positive (Qden q))).
    destruct (le_or_gt (rational q) (rational p)) as [Hle |]; [| easy].
    apply (Rlt_nge order_laws) in H. destruct H. apply (Rle_le_minus order_laws).
    set (d := _ * integer _) in *. replace (_ - _) with ((rational p - rational q) * d) by ring.
    apply (Rtimes_nonneg_nonneg order_laws); [now apply -> (Rle_le_minus order_laws) |].
    now apply less_iff.
  Qed.

  Lemma rational_equal p q : (p == q)%Q -> rational p = rational q.
  Proof.
    intros H%(f_equal integer). rewrite !(morph_mul integer_laws) in H.
    rewrite !rational_is_quotient. field [H]. split; apply denominator_not_zero.
  Qed.

  Lemma coefficient_laws :
    SORaddon 0 1 add mul sub opp eq at_most 0%Q 1%Q Qplus Qmult Qminus Qopp Qeq_bool Qle_bool
      rational (fun i => i) (pow_N 1 mul).
  Proof.
    split.
    - split; try reflexivity; [.. | intros; now apply rational_equal, Qeq_bool_eq];
        intros; rewrite !rational_is_quotient; cbn [Qplus Qminus Qmult Qopp Qnum Qden];
        rewrite ?Pos2Z.inj_mul, ?(morph_add integer_laws), ?(morph_mul integer_laws),
          ?(morph_opp integer_laws); field; auto using denominator_not_zero.
    - now split.
    - intros p q H%Qeq_bool_neq E. destruct (Q_dec p q) as [[L | L] |]; [.. | easy];
        apply rational_monotone, less_iff in L as [_ L]; congruence.
    - intros p q [H%rational_monotone | ->%rational_equal]%Qle_bool_imp_le%Qle_lt_or_eq;
        [now apply less_iff | apply le_refl].
  Qed.

  Definition atom (atoms : list number) (i : positive) := nth (pred (Pos.to_nat i)) atoms 0.
  Definition comparison atoms :=
    eval_formula add mul sub opp eq at_most less rational (fun i => i) (pow_N 1 mul) (atom atoms).
  (* Coq's formulas may also be Boolean. None that is built here is. *)
  Definition meaning atoms k : Formula Q -> rtyp k :=
    match k with
    | isProp => comparison atoms
    | isBool => fun f =>
        let side := eval_pexpr add mul sub opp rational (fun i => i) (pow_N 1 mul) (atom atoms) in
        let le := if le_or_gt (side (Flhs f)) (side (Frhs f)) then true else false in
        let ge := if le_or_gt (side (Frhs f)) (side (Flhs f)) then true else false in
        match Fop f with
        | OpEq => le && ge | OpNEq => negb (le && ge)
        | OpLe => le | OpGe => ge | OpLt => negb ge | OpGt => negb le
        end
    end.

  Lemma meaning_is_comparison atoms k f : hold k (meaning atoms k f) <-> comparison atoms f.
  Proof.
    destruct k; [easy |]. destruct f as [l o r].
    cbn [meaning Flhs Frhs Fop comparison eval_formula].
    set (x := eval_pexpr _ _ _ _ _ _ _ _ l). set (y := eval_pexpr _ _ _ _ _ _ _ _ r).
    clearbody x y. pose proof (le_antisym x y). pose proof (le_refl x).
    pose proof (Rlt_nge order_laws x y). pose proof (Rlt_nge order_laws y x).
    destruct (le_or_gt x y), (le_or_gt y x), o; cbn; unfold is_true;
      intuition (subst; easy || tauto).
  Qed.

  Lemma certificate_is_proof atoms f w : QTautoChecker f w = true -> eval_bf (meaning atoms) f.
  Proof.
    intros H. revert atoms. revert H. unfold QTautoChecker.
    apply tauto_checker_sound with
      (eval' := fun atoms => eval_nformula 0 add mul eq at_most less rational (atom atoms)).
    - intros. apply (eval_nformula_dec order_laws).
    - intros [] ? ?. now apply (check_inconsistent_sound order_laws coefficient_laws).
    - intros ? ? ? H ? ? ?. revert H.
      now apply (nformula_plus_nformula_correct order_laws coefficient_laws).
    - intros. apply meaning_is_comparison.
      eapply (cnf_normalise_correct order_laws coefficient_laws); eauto.
    - intros. rewrite hold_eNOT, meaning_is_comparison.
      eapply (cnf_negate_correct order_laws coefficient_laws); eauto.
    - intros clause ? H atoms. unfold eval_tt.
      rewrite Refl.make_impl_map with
        (eval := eval_nformula 0 add mul eq at_most less rational (atom atoms)); [| easy].
      eapply (checker_nf_sound order_laws coefficient_laws); eauto.
  Qed.
End Soundness.

(* In a given field, the kernel should unfold the syntax, and not the field's operations. *)
Strategy expand [eval_bf eval_f meaning comparison eval_formula eval_op2 eval_pexpr PEeval atom].

Module Translation.
  Import Ltac2.Ltac2.

  (* The subterms that are not sums, products or constants, in the order in which they are met. *)
  Ltac2 Type atoms := { mutable seen : constr list }.

  Ltac2 variable atoms t :=
    let rec find i rest :=
      match rest with
      | [] => atoms.(seen) := List.append (atoms.(seen)) [t]; i
      | a :: rest => if Constr.equal a t then i else find constr:(Pos.succ $i) rest
      end in
    let i := find constr:(xH) (atoms.(seen)) in
    let i := eval lazy in $i in constr:(@PEX Q $i).

  Ltac2 rec expression atoms t :=
    let binary op a b :=
      let a := expression atoms a in let b := expression atoms b in constr:($op $a $b) in
    lazy_match! t with
    | zero => constr:(@PEc Q 0%Q)
    | one => constr:(@PEc Q 1%Q)
    | inv (add one one) => constr:(@PEc Q (1 # 2))
    | rational ?q => constr:(@PEc Q $q)
    | add ?a ?b => binary constr:(@PEadd Q) a b
    | sub ?a ?b => binary constr:(@PEsub Q) a b
    | mul ?a ?b => binary constr:(@PEmul Q) a b
    | @div ?field ?a ?b => binary constr:(@PEmul Q) a constr:(@inv $field $b)
    | opp ?a => let a := expression atoms a in constr:(@PEopp Q $a)
    | _ => variable atoms t
    end.

  Ltac2 rec is_arithmetic p :=
    let either a b := if is_arithmetic a then true else is_arithmetic b in
    lazy_match! p with
    | at_most _ _ => true
    | less _ _ => true
    | @eq number _ _ => true
    | ~ ?a => is_arithmetic a
    | ?a /\ ?b => either a b
    | ?a \/ ?b => either a b
    | _ => false
    end.

  Notation node constructor := (constructor (Formula Q) eKind unit unit isProp) (only parsing).

  Ltac2 implication a b := constr:(node (@IMPL) $a None $b).

  Ltac2 rec formula atoms p :=
    let compare op a b :=
      let a := expression atoms a in let b := expression atoms b in
      constr:(node (@A) (@Build_Formula Q $a $op $b) tt) in
    let binary op a b :=
      let a := formula atoms a in let b := formula atoms b in constr:($op $a $b) in
    lazy_match! p with
    | at_most ?a ?b => compare constr:(OpLe) a b
    | less ?a ?b => compare constr:(OpLt) a b
    | @eq number ?a ?b => compare constr:(OpEq) a b
    | ~ ?a => let a := formula atoms a in constr:(node (@NOT) $a)
    | ?a /\ ?b => binary constr:(node (@AND)) a b
    | ?a \/ ?b => binary constr:(node (@OR)) a b
    | _ => constr:(node (@X) $p)
    end.

  (* Moves the arithmetic hypotheses into the goal, and gives its atoms and its syntax. *)
  Ltac2 goal () :=
    let atoms := { seen := [] } in
    let translate p := formula atoms (eval cbv beta in $p) in
    let assume conclusion (name, _, p) :=
      if is_arithmetic p
      then let h := Control.hyp name in generalize $h; implication (translate p) conclusion
      else conclusion in
    let f := List.fold_left assume (Control.hyps ()) (translate (Control.goal ())) in
    let number := constr:(number) in
    let rec quote rest :=
      match rest with
      | [] => constr:(@nil $number)
      | a :: rest => let rest := quote rest in constr:(@cons $number $a $rest)
      end in
    (quote (atoms.(seen)), f).

  Ltac with_goal :=
    ltac2:(continue |- Control.enter (fun () =>
      let (atoms, f) := goal () in
      Ltac1.apply continue [Ltac1.of_constr atoms; Ltac1.of_constr f] Ltac1.run)).
End Translation.

Ltac by_certificate search :=
  intros; cbv beta;
  Translation.with_goal ltac:(fun atoms f =>
    let name := fresh "certificate" in
    search name f;
    let w := eval cbv delta [name] in name in
    exact_no_check
      (certificate_is_proof atoms f w (@eq_refl bool true <: QTautoChecker f w = true))).

Ltac lra := by_certificate ltac:(fun name f => wlra_Q name f).
Ltac nra := by_certificate ltac:(fun name f => wnra_Q name f).

Section Laws.
  Context {F : ordered_field}.
  Implicit Types x y z : number.

  Lemma eq_le x y : x = y -> x <= y.
  Proof. lra. Qed.

  Lemma square_nonnegative x : 0 <= x * x.
  Proof. nra. Qed.

  Lemma mul_nonnegative x y : 0 <= x -> 0 <= y -> 0 <= x * y.
  Proof. nra. Qed.

  Lemma mul_monotone x y z : 0 <= z -> x <= y -> z * x <= z * y.
  Proof. nra. Qed.

  Lemma zero_or_not x : {x = 0} + {x <> 0}.
  Proof. destruct (le_or_gt x 0), (le_or_gt 0 x); [left | right ..]; lra. Qed.

  Lemma div_mul x y : y <> 0 -> x / y * y = x.
  Proof. intros H%mul_inv%(f_equal (mul x)). lra. Qed.

  Lemma quotient x y : y <> 0 -> exists t, x = t * y.
  Proof. exists (x / y). now rewrite div_mul. Qed.

  Lemma le_div x y z : 0 < z -> x * z <= y -> x <= y / z.
  Proof. intros ? H. rewrite <- (div_mul y z) in H by lra. revert H. generalize (y / z). nra. Qed.

  Lemma div_le x y z : 0 < z -> y <= x * z -> y / z <= x.
  Proof. intros ? H. rewrite <- (div_mul y z) in H by lra. revert H. generalize (y / z). nra. Qed.

  Lemma maximum_cases x y : x <= y /\ maximum x y = y \/ y <= x /\ maximum x y = x.
  Proof. unfold maximum. destruct (le_or_gt x y); lra. Qed.

  Lemma le_maximum x y : x <= maximum x y /\ y <= maximum x y.
  Proof. pose proof (maximum_cases x y). lra. Qed.

  Lemma abs_cases x : 0 <= x /\ abs x = x \/ x <= 0 /\ abs x = - x.
  Proof. pose proof (maximum_cases x (- x)). unfold abs. lra. Qed.

  Lemma abs_nonnegative x : 0 <= abs x.
  Proof. pose proof (abs_cases x). lra. Qed.

  Lemma abs_of_nonnegative x : 0 <= x -> abs x = x.
  Proof. pose proof (abs_cases x). lra. Qed.

  Lemma le_abs x : - abs x <= x <= abs x.
  Proof. pose proof (abs_cases x). lra. Qed.

  Lemma abs_le x y : - y <= x <= y -> abs x <= y.
  Proof. pose proof (abs_cases x). lra. Qed.

  Lemma abs_triangle x y : abs (x + y) <= abs x + abs y.
  Proof. apply abs_le. pose proof (le_abs x). pose proof (le_abs y). lra. Qed.

  Lemma abs_mul x y : abs (x * y) = abs x * abs y.
  Proof.
    destruct (abs_cases x) as [[? ->] | [? ->]], (abs_cases y) as [[? ->] | [? ->]],
      (abs_cases (x * y)) as [[? ->] | [? ->]]; nra.
  Qed.
End Laws.
