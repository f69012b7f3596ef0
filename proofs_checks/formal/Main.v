(* Each statement of Statements.v with its proof. The build fails unless each rests on no axiom. *)
From Reflsn Require Import Statements.
From Reflsn Require Soundness ErrorBounds Rates Counterexamples.
Import Certificates Section2 Section3.

(* The evidence holds the certificate's prices and the suggestions of unverified code. *)
Theorem checker_is_sound : forall model evidence claim,
  Checker.check model evidence claim = Checker.Accepted -> holds model claim.
Proof. exact Soundness.check_ok. Qed.

Theorem lemma_2_1_holds : lemma_2_1. Proof. exact ErrorBounds.lemma_2_1_ok. Qed.
Theorem theorem_2_2_holds : theorem_2_2. Proof. exact ErrorBounds.theorem_2_2_ok. Qed.
Theorem corollary_2_4_holds : corollary_2_4. Proof. exact ErrorBounds.corollary_2_4_ok. Qed.
Theorem theorem_2_5_holds : theorem_2_5. Proof. exact ErrorBounds.theorem_2_5_ok. Qed.

Theorem equation_3_20_holds : equation_3_20. Proof. exact Rates.equation_3_20_ok. Qed.
Theorem inequality_3_26_holds : inequality_3_26. Proof. exact Rates.inequality_3_26_ok. Qed.
Theorem theorem_3_7_holds : theorem_3_7. Proof. exact Rates.theorem_3_7_ok. Qed.
Theorem theorem_3_8_holds : theorem_3_8. Proof. exact Rates.theorem_3_8_ok. Qed.

Theorem erratum_1 : ~ printed_theorem_2_2.
Proof. exact Counterexamples.printed_theorem_2_2_is_false. Qed.
Theorem erratum_2 : ~ printed_3_20.
Proof. exact Counterexamples.printed_3_20_is_false. Qed.
Theorem erratum_3 : ~ printed_3_22 (1#2) /\ ~ printed_3_22 1.
Proof. split; apply Counterexamples.printed_3_22_is_false; auto. Qed.
