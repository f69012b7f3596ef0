(* The statement of Statements.v with its proof. The build fails unless it rests on no axiom. *)
From Reflsn Require Import Statements.
From Reflsn Require Soundness.
Import Certificates.

(* The evidence holds the certificate's prices and the suggestions of unverified code. *)
Theorem checker_is_sound : forall model evidence claim,
  Checker.check model evidence claim = Checker.Accepted -> holds model claim.
Proof. exact Soundness.check_ok. Qed.
