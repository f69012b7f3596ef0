(* Each statement in statements/ with its proof, over every ordered field F. The build fails unless
   each rests on no axiom. *)
From Reflsn Require ErrorBounds Distances Constants Counterexamples.
From Reflsn Require Import Section2 Section3 Duality Rationals.

Theorem lemma_2_1_holds F : lemma_2_1 F. Proof. exact ErrorBounds.lemma_2_1_ok. Qed.
Theorem theorem_2_2_holds F : theorem_2_2 F. Proof. exact ErrorBounds.theorem_2_2_ok. Qed.
Theorem corollary_2_4_holds F : corollary_2_4 F. Proof. exact ErrorBounds.corollary_2_4_ok. Qed.
Theorem theorem_2_5_holds F : theorem_2_5 F. Proof. exact ErrorBounds.theorem_2_5_ok. Qed.

Theorem farkas_lemma_holds F : farkas_lemma F. Proof. exact Farkas.farkas_lemma_ok. Qed.
Theorem lp_multipliers_holds F : lp_multipliers F.
Proof. exact LinearPrograms.lp_multipliers_ok. Qed.
Theorem qp_multipliers_holds F : qp_multipliers F.
Proof. exact QuadraticPrograms.qp_multipliers_ok. Qed.
Theorem theorem_2_2_for_qp_holds F : theorem_2_2_for_qp F.
Proof. exact QuadraticPrograms.theorem_2_2_for_qp_ok. Qed.

Theorem definition_3_5_holds F : definition_3_5 F. Proof. exact Perturbation.definition_3_5_ok. Qed.
Theorem equation_3_23_holds F : equation_3_23 F. Proof. exact Perturbation.equation_3_23_ok. Qed.
Theorem theorem_3_1_holds F : theorem_3_1 F. Proof. exact Distances.theorem_3_1_ok. Qed.
Theorem inequality_3_8_holds F : inequality_3_8 F. Proof. exact Distances.inequality_3_8_ok. Qed.
Theorem theorem_3_2_holds F : theorem_3_2 F. Proof. exact Distances.theorem_3_2_ok. Qed.
Theorem remark_3_4_holds F : remark_3_4 F. Proof. exact Distances.remark_3_4_ok. Qed.

Theorem equation_3_20_holds F : equation_3_20 F. Proof. exact Perturbation.equation_3_20_ok. Qed.
Theorem equation_3_21_holds F : equation_3_21 F. Proof. exact Constants.equation_3_21_ok. Qed.
Theorem inequality_3_22_holds F : inequality_3_22 F. Proof. exact Constants.inequality_3_22_ok. Qed.
Theorem inequality_3_24_holds F : inequality_3_24 F. Proof. exact Constants.inequality_3_24_ok. Qed.
Theorem inequality_3_25_holds F : inequality_3_25 F. Proof. exact Constants.inequality_3_25_ok. Qed.
Theorem least_size_exists_holds F : least_size_exists F.
Proof. exact Constants.least_size_exists_ok. Qed.
Theorem sharp_constant_holds F : sharp_constant F. Proof. exact Constants.sharp_constant_ok. Qed.

Theorem inequality_3_26_holds F : inequality_3_26 F. Proof. exact Rates.inequality_3_26_ok. Qed.
Theorem theorem_3_7_holds F : theorem_3_7 F. Proof. exact Rates.theorem_3_7_ok. Qed.
Theorem theorem_3_8_holds F : theorem_3_8 F. Proof. exact Rates.theorem_3_8_ok. Qed.

Theorem erratum_1 : ~ printed_theorem_2_2 rationals.
Proof. exact Counterexamples.printed_theorem_2_2_is_false. Qed.
Theorem erratum_2 : ~ printed_3_20 rationals.
Proof. exact Counterexamples.printed_3_20_is_false. Qed.
Theorem erratum_3 : ~ printed_3_22 rationals (1 / 2) /\ ~ printed_3_22 rationals 1.
Proof. split; apply Counterexamples.printed_3_22_is_false; auto. Qed.
