(* The checker of docs/certificate.md, as a function. Soundness.v proves it sound. *)
From Reflsn Require Export Hints.

(* Columns and rows are treated alike, as lines: linear forms between two optional bounds. *)
Inductive line := Column (j : nat) | Row (i : nat).

Inductive field := X | Dual | PerturbedDual | UniqueDual | SecondOptimum | Farkas | Ray
  | Epsilon | Curvature.

Inductive reason :=
  | Missing (f : field)
  | OutOfBounds (f : field) (l : line)
  | Misfit (f : field) (l : line)
  | WrongObjective (f : field)
  | NotConvex | EpsilonNotPositive | RankTooLow | SameOptimum
  | FarkasUnbounded (l : line) | FarkasNotPositive
  | RayBlocked (l : line) | RayBends | RayNotImproving
  | DirectionBlocked (l : line) | DirectionSlope.

Inductive verdict := Accepted | Rejected (why : reason).

Record evidence := {
  dual : option vector; epsilon : option Q; perturbed_dual : option vector;
  curvature : option vector; unique_dual : vector; unique_curvature : vector;
  farkas : option vector; start : option vector; ray : option vector; direction : vector;
  suggest_squares : sparse (nat * nat) -> squares;
  suggest_elimination : list form -> list nat -> elimination }.

Notation "a ;; b" := (match a with Accepted => b | Rejected why => Rejected why end)
  (at level 100, right associativity).
Definition require (condition : bool) why := if condition then Accepted else Rejected why.
Definition need {A} (given : option A) f (test : A -> verdict) :=
  match given with Some a => test a | None => Rejected (Missing f) end.
Fixpoint every {A} (l : list A) (test : A -> verdict) :=
  match l with [] => Accepted | a :: l => test a ;; every l test end.

Section Checker.
  Context (M : model) (E : evidence).

  Definition lines := map Column (below (columns M)) ++ map Row (below (rows M)).
  Definition exists_line l :=
    match l with Column j => Nat.ltb j (columns M) | Row i => Nat.ltb i (rows M) end.
  Definition normal l : form := match l with Column j => [(j, 1)] | Row i => A M i end.
  Definition lower l := match l with Column j => lo M j | Row i => row_lo M i end.
  Definition upper l := match l with Column j => hi M j | Row i => row_hi M i end.
  Definition between (a b : option Q) :=
    match a, b with Some a, Some b => Qle_bool a b | _, _ => true end.

  (* c and P for the model as a minimisation, sorted, and the gradient c + Px. *)
  Definition costs := combine (scale (sense M) (c M)) (fun e => [e]).
  Definition hessian := prune (combine_pairs (scale (sense M) (P M)) (fun e => [e])).
  Definition gradient x := plus_form costs (bend hessian x).

  Definition check_point f x v :=
    every lines (fun l =>
      let at_x := Some (evaluate (normal l) x) in
      require (between (lower l) at_x && between at_x (upper l)) (OutOfBounds f l)) ;;
    match v with
    | None => Accepted
    | Some v =>
        let bent := evaluate (bend (P M) x) x in
        require (Qeq_bool (add (add (offset M) (evaluate (c M) x)) ((1#2) * bent)) v)
          (WrongObjective f)
    end.

  (* The nonzero prices for the gradient h: y on the rows, and h - A^T y on the columns. *)
  Definition prices (h : form) (y : vector) : sparse line :=
    let on_columns := plus_form h (combine (below (rows M)) (fun i => scale (- y i) (A M i))) in
    prune (map (fun e => (Column (fst e), snd e)) on_columns ++
           map (fun i => (Row i, y i)) (below (rows M))).

  Definition priced_bound (e : line * Q) :=
    if exists_line (fst e) then (if less 0 (snd e) then lower (fst e) else upper (fst e)) else None.

  Definition check_fit f x (p : sparse line) :=
    every p (fun e =>
      require match priced_bound e with
              | Some b => Qeq_bool (evaluate (normal (fst e)) x) b
              | None => false
              end (Misfit f (fst e))).

  Definition pins given N := isolates given (suggest_elimination E given N) N.

  Definition check_least_norm x N :=
    need (epsilon E) Epsilon (fun eps =>
    need (match hessian with [] => Some (fun _ => 0) | _ => curvature E end) Curvature (fun w =>
    need (perturbed_dual E) PerturbedDual (fun y =>
      let pull := plus_form (combine N (fun j => [(j, x j)])) (bend hessian w) in
      require (less 0 eps) EpsilonNotPositive ;;
      check_fit PerturbedDual x (prices (plus_form (gradient x) (scale eps pull)) y)))).

  (* With a definite P the optimum is unique, so least norm and uniqueness need no evidence. *)
  Definition unless_definite (S : squares) N (test : verdict) :=
    match test with
    | Accepted => Accepted
    | Rejected why => require (pins (map snd S) (below (columns M)) &&
                               forallb (fun j => exists_line (Column j)) N) why
    end.

  Definition is_equality l :=
    match lower l, upper l with Some a, Some b => Qeq_bool a b | _, _ => false end.

  Definition check_unique (S : squares) x N :=
    let h := plus_form (gradient x) (bend hessian (unique_curvature E)) in
    let p := prices h (unique_dual E) in
    check_fit UniqueDual x p ;;
    require (pins (map snd S ++ map normal (map fst p ++ filter is_equality lines)) N) RankTooLow.

  Definition check_second x v N z :=
    check_point SecondOptimum z (Some v) ;;
    require (existsb (fun j => negb (Qeq_bool (x j) (z j))) N) SameOptimum.

  Definition check_optimum x v N u :=
    check_point X x (Some v) ;;
    need (dual E) Dual (fun y => check_fit Dual x (prices (gradient x) y)) ;;
    let S := suggest_squares E hessian in
    require (is_sum_of hessian S) NotConvex ;;
    unless_definite S N (check_least_norm x N) ;;
    match u with
    | Unstated => Accepted
    | Unique => unless_definite S N (check_unique S x N)
    | Second z => check_second x v N z
    end.

  Definition check_infeasible :=
    if forallb (fun l => between (lower l) (upper l)) lines then
      need (farkas E) Farkas (fun y =>
        let p := prices [] y in
        let term e := match priced_bound e with Some b => snd e * b | None => 0 end in
        every p (fun e =>
          require (if priced_bound e then true else false) (FarkasUnbounded (fst e))) ;;
        require (less 0 (fast_sum p term)) FarkasNotPositive)
    else Accepted.

  Definition check_unbounded :=
    need (start E) X (fun x => need (ray E) Ray (fun d =>
      check_point X x None ;;
      every lines (fun l =>
        let move := Some (evaluate (normal l) d) in
        let cone := option_map (fun _ => 0) in
        require (between (cone (lower l)) move && between move (cone (upper l))) (RayBlocked l)) ;;
      require (match prune (bend hessian d) with [] => true | _ => false end) RayBends ;;
      require (less (evaluate costs d) 0) RayNotImproving)).

  (* The direction d must leave t = y - Ad on the rows and t = -d on the columns with the sign of
     each active bound, and its slope must be the squared norm of y. *)
  Definition remainder (y : vector) (counts : nat -> bool) l :=
    add match l with Row i => if counts i then y i else 0 | Column _ => 0 end
        (- evaluate (normal l) (direction E)).
  Definition is_at (bound : option Q) v :=
    match bound with Some b => Qeq_bool v b | None => false end.

  Definition check_least_dual x y counts :=
    check_fit Dual x (prices (gradient x) y) ;;
    every lines (fun l =>
      let v := evaluate (normal l) x in
      let t := remainder y counts l in
      require (negb (is_at (lower l) v && less t 0) && negb (is_at (upper l) v && less 0 t))
        (DirectionBlocked l)) ;;
    require (Qeq_bool (evaluate (gradient x) (direction E))
                      (fast_sum (filter counts (below (rows M))) (fun i => y i * y i)))
      DirectionSlope.

  Definition check claim :=
    match claim with
    | Optimum x v N u => check_optimum x v N u
    | Infeasible => check_infeasible
    | Unbounded => check_unbounded
    | LeastDual x y counts => check_least_dual x y counts
    end.
End Checker.
