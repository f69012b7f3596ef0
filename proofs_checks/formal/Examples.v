(* The checker accepts a certificate of each kind, so its soundness is no empty claim. *)
From Reflsn Require Import Soundness.

Definition vec (entries : list Q) : vector := fun j => nth j entries 0.

Section Accepted.
  Import Certificates.

  (* Minimise c(x + y) + (x + y)^2 q / 2 with x + y >= 2 and 0 <= x, y <= top. *)
  Definition pair_model c q top := {|
    columns := 2; rows := 1; maximize := false; offset := 0; c := [(0%nat, c); (1%nat, c)];
    P := scale q (outer [(0%nat, 1); (1%nat, 1)] [(0%nat, 1); (1%nat, 1)]);
    A _ := [(0%nat, 1); (1%nat, 1)];
    lo _ := Some 0; hi _ := top; row_lo _ := Some 2; row_hi _ := None |}.

  Definition evidence_with y S := {|
    dual := Some (vec [y]); epsilon := Some 1; perturbed_dual := Some (vec [y + 1]);
    curvature := Some (vec []); unique_dual := vec [y + 1]; unique_curvature := vec [];
    farkas := Some (vec [1]); start := Some (vec [1; 1]); ray := Some (vec [1; 0]);
    direction := vec [1; 0]; suggest_squares _ := S;
    suggest_elimination _ _ := {| steps := []; isolating j := Pos.of_succ_nat j |} |}.

  Definition middle := vec [1; 1].

  Example singular_qp :=
    check_ok (pair_model 1 1 None) (evidence_with 3 [(1, [(0%nat, 1); (1%nat, 1)])])
      (Optimum middle 4 (below 2) (Second (vec [2; 0]))) eq_refl.
  Example unique_lp :=
    check_ok (pair_model 1 0 (Some 1)) (evidence_with 1 [])
      (Optimum middle 2 (below 2) Unique) eq_refl.
  Example infeasible_lp :=
    check_ok (pair_model 1 0 (Some 0)) (evidence_with 0 []) Infeasible eq_refl.
  Example unbounded_lp :=
    check_ok (pair_model (-1) 0 None) (evidence_with 0 []) Unbounded eq_refl.
  (* Both columns are at their upper bound, so each y >= 1 is an optimal dual. *)
  Example least_dual :=
    check_ok (pair_model 1 0 (Some 1)) (evidence_with 1 [])
      (LeastDual middle (vec [1]) (fun _ => true)) eq_refl.
End Accepted.
