(* The rationals are an Archimedean ordered field. Qc is Coq's type of fractions in lowest terms. *)
From Coq Require Import QArith Qcanon Lia.
From Reflsn Require Export OrderedField.

#[export, refine] Instance rationals : ordered_field := {|
  number := Qc; zero := 0%Qc; one := 1%Qc; add := Qcplus; mul := Qcmult; opp := Qcopp; inv := Qcinv;
  at_most := Qcle; less := Qclt;
  add_comm := Qcplus_comm; add_assoc := Qcplus_assoc; add_zero := Qcplus_0_l;
  add_opp := Qcplus_opp_r; mul_comm := Qcmult_comm; mul_assoc := Qcmult_assoc;
  mul_one := Qcmult_1_l; mul_inv := Qcmult_inv_l;
  mul_add := Qcmult_plus_distr_l; one_not_zero := Q_apart_0_1;
  le_refl := Qcle_refl; le_antisym := Qcle_antisym; le_trans := Qcle_trans |}.
Proof.
  - split; [auto using Qclt_le_weak, Qclt_not_eq | now intros [[|]%Qcle_lt_or_eq ?]].
  - intros x y. destruct (Qclt_le_dec y x); auto.
  - auto using Qcplus_le_compat, Qcle_refl.
  - intros x y Hx Hy. rewrite <- (Qcmult_0_l y). now apply Qcmult_lt_compat_r.
Defined.

Lemma rationals_are_archimedean : archimedean rationals.
Proof.
  assert (Hcount : forall l, (this (sum l (fun _ => one)) == inject_Z (Z.of_nat (length l)))%Q).
  { induction l as [| i l IH]; [easy |]. eapply Qeq_trans; [apply Qred_correct |].
    cbn [length]. now rewrite Nat2Z.inj_succ, <- Z.add_1_l, inject_Z_plus, <- IH. }
  intros x. destruct (Qarchimedean (this x)) as [n H]. exists (Pos.to_nat n).
  change (this x <= this (of_nat (Pos.to_nat n)))%Q. unfold of_nat.
  rewrite Hcount, seq_length, positive_nat_Z. now apply Qlt_le_weak.
Qed.
