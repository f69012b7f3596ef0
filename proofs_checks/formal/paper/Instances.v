(* The small programs of the examples and the counterexamples. *)
From Reflsn Require Export Norms.

Definition vec (entries : list Q) : vector := fun j => nth j entries 0.
Definition mat (rows : list (list Q)) : matrix := fun i => vec (nth i rows []).

(* Proves a statement about given numbers, by evaluating each of its parts. *)
Ltac calculate :=
  lazymatch goal with
  | |- _ /\ _ => split; calculate
  | |- forall j, In j _ -> _ =>
      let H := fresh in
      intros ? H; simpl in H; repeat (destruct H as [<- | H]; [calculate |]); destruct H
  | |- In _ _ => vm_compute; tauto
  | |- _ <= _ => now vm_compute
  | |- _ < _ => now vm_compute
  | |- _ == _ => now vm_compute
  | |- _ => red; calculate
  end.

(* f = (x + 1)^2 / 2 and g = -x, which repeats the constraint x >= 0. *)
Definition bound_twice := Section2.Build_program 1 1 1
  (fun x _ => x O + 1) (fun x _ => - x O) (fun _ _ _ => -1).

Lemma bound_twice_is_convex : Section2.strongly_convex bound_twice.
Proof. repeat split; intros; unfold distance2, dot; simpl; lra. Qed.

(* f = (x - 2)^2 / 2 and g = x^2 - 1, with the solution x = 1 and u = 1/2. *)
Definition curved := Section2.Build_program 1 1 1
  (fun x _ => x O - 2) (fun x _ => x O * x O - 1) (fun x _ _ => 2 * x O).

Lemma curved_is_convex : Section2.strongly_convex curved.
Proof.
  repeat split; intros; unfold distance2, dot; simpl; pose proof (square_nonnegative (x O - y O));
    lra.
Qed.

Import Section3.

Definition pair_of (u v : list Q) := Build_pair (vec u) (vec v).

Definition example_3_3 := Build_lp 2 2 (mat [[-1; 0]; [0; 1]]) (vec [-2; 1]) (vec [0; 1]).

Definition wedge := Build_lp 2 3
  (mat [[1; 1#100]; [-1; 1#100]; [0; -10]]) (vec [101#100; -99#100; -10]) (vec [0; 1]).
