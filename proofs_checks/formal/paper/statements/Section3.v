(* Section 3 of the paper: minimise cx subject to Ax >= b and x >= 0. Numbers in brackets are the
   paper's. Results.v pairs each statement with its proof. *)
From Reflsn Require Export OrderedField.

Record lp {F : ordered_field} := { n : nat; m : nat; A : matrix; b : vector; c : vector }.
(* Multipliers: u for Ax >= b, and v for x >= 0. *)
Record pair {F : ordered_field} := { u : vector; v : vector }.

Section Definitions.
  Context {F : ordered_field} (p : lp).
  Notation n := (n p). Notation m := (m p).
  Notation A := (A p). Notation b := (b p). Notation c := (c p).

  (** * The LP and its perturbation *)

  Definition slack x : vector := times n A x -- b.
  Definition feasible x := nonnegative n x /\ nonnegative m (slack x).
  Definition optimal := minimises (dot n c) feasible.                                    (* (3.1) *)
  Definition solvable := exists x, optimal x.
  Definition least_norm := minimises (fun x => dot n x x) optimal.
  (* x is xbar(eps). *)
  Definition perturbed_optimal eps :=                                                    (* (3.3) *)
    minimises (fun x => dot n c x + eps / 2 * dot n x x) feasible.
  (* u is u(xhat, eps). *)
  Definition improved_dual xhat eps :=                                                   (* (3.7) *)
    maximises (dot m b) (fun u =>
      nonnegative m u /\ each j under n, times m (transpose A) u j <= c j + eps * xhat j).
  Definition improved_bound2 xhat eps u :=                                      (* (3.8), squared *)
    dot n xhat xhat - (dot m b u - dot n c xhat) / eps.

  (** * Multipliers and residuals *)

  (* Definition 3.6, with (3.11) multiplied by eps. *)
  Definition approximate eps x w :=
    nonnegative m (u w) /\ nonnegative n (v w) /\
    each j under n, eps * x j + c j = times m (transpose A) (u w) j + v w j.
  (* Definition 3.5, by (3.13): x is xbar(eps), and w is in W(eps). At eps = 0, x solves the LP and
     w its dual. *)
  Definition exact eps x w :=
    approximate eps x w /\ feasible x /\ dot n x (v w) = 0 /\ dot m (u w) (slack x) = 0.
  Definition residual2 x w :=                                                  (* (3.14), squared *)
    abs (dot n x (v w) + dot m (u w) (slack x))
    + norm_inf m (plus_part (neg (slack x))) + norm_inf n (plus_part (neg x)).

  Definition size w := norm1 m (u w) + norm1 n (v w).
  (* Some pair of W(eps) has a size of at most beta. So beta bounds both (3.20a) and (3.20b). *)
  Definition bounds_multipliers beta eps := exists x w, exact eps x w /\ size w <= beta.
  (* The least size of a pair of W(eps) is r. *)
  Definition least_size eps r := exists x w, minimises size (exact eps x) w /\ size w = r.

  (** * Bases *)

  (* The equations of (3.20), and their right side. The paper prints share = 1/2 in place of 1. *)
  Definition level share eps x := dot n c x + share * eps * dot n x x.
  Definition equations share eps x w := approximate eps x w /\ dot m b (u w) = level share eps x.
  Definition right_side share eps x : vector :=
    fun i => if Nat.ltb i n then eps * x i + c i else level share eps x.

  (* The matrix [[A^T, I], [b, 0]], and (u, v) as one vector. *)
  Definition stacked : matrix := fun i j =>
    if Nat.ltb j m then (if Nat.ltb i n then A j i else b j) else identity i (j - m)%nat.
  Definition joined w : vector := fun j => if Nat.ltb j m then u w j else v w (j - m)%nat.
  (* With b = 0 the last row of that matrix is 0, and it has no basis. *)
  Definition b_is_not_zero := exists i, In i (below m) /\ b i <> 0.

  (* Its columns pick 0, ..., pick n are a basis with the inverse C. *)
  Definition basis (pick : nat -> nat) : matrix := fun i t => stacked i (pick t).
  Definition product (B C : matrix) : matrix := fun i j => dot (1 + n) (B i) (transpose C j).
  Definition inverts pick C :=
    each j under 1 + n, In (pick j) (below (m + n)) /\ each i under 1 + n,
      product (basis pick) C i j = identity i j /\ product C (basis pick) i j = identity i j.
  (* w is a basic solution: its entry pick t is the entry t of C times the right side, and its
     other entries are 0. *)
  Definition basic eps x w := exists pick C, inverts pick C /\
    each j under m + n, joined w j =
      dot (1 + n) (fun t => identity j (pick t)) (times (1 + n) C (right_side 1 eps x)).

  (** * The constants *)

  Definition matrix_norm B := largest (below (1 + n)) (fun j => norm1 (1 + n) (transpose B j)).
  (* Corrected: (3.22) needs the largest norm of an inverse, and not of a basis. *)
  Definition largest_inverse_norm K :=
    exists C, maximises matrix_norm (fun C => exists pick, inverts pick C) C /\ matrix_norm C = K.

  (* The paper's tau is the least value of this over the feasible x0. *)
  Definition tau eps0 epsbar x0 :=                                                      (* (3.24) *)
    of_nat n * (norm_inf n x0 + (eps0 * norm1 n x0 + norm1 n c) / epsbar).
  Definition beta_bar K tau eps0 epsbar xbar :=                 (* (3.25), without its two halves *)
    K * (maximum (epsbar * norm1 n xbar + norm1 n c) (eps0 * tau + norm1 n c)
         + maximum (abs (dot n c xbar) + epsbar * dot n xbar xbar)
                   (norm_inf n c * tau + eps0 * tau * tau)).
End Definitions.

Section Conditions.
  Context {F : ordered_field}.

  (* The strong second order sufficient condition. An LP has no curvature, so it says that only
     d = 0 keeps every constraint with a positive multiplier active. *)
  Definition second_order_sufficient p x := exists w, exact p 0 x w /\ forall d,
    (each i under m p, 0 < u w i -> dot (n p) (A p i) d = 0) ->
    (each j under n p, 0 < v w j -> d j = 0) -> each j under n p, d j = 0.
  (* On both sides of eps = 0, (3.7) is solvable, and its value has the derivative s at 0. *)
  Definition value_has_derivative p xhat s := forall e, 0 < e ->
    for_small (fun t => forall eps, abs eps = t -> exists u, improved_dual p xhat eps u /\
      abs (dot (m p) (b p) u - dot (n p) (c p) xhat - eps * s) <= e * t).

  Definition sigma2 beta := maximum 1 beta.                                    (* (3.27), squared *)
  Definition schedule mu (eps : nat -> number) :=                                       (* (3.15) *)
    0 < mu < 1 /\ 0 < eps O /\ forall i, eps (S i) = mu * eps i.

  (* The conclusion of Theorems 3.7 and 3.8. The iterates x converge to the solution of least norm.
     From some step ibar on, that solves (3.3). Some beta bounds the multipliers at every step.
     With the sigma of any such beta, as of (3.25) or of sharp_constant, the squared error from
     ibar on is at most sigma^2 times the rate. *)
  Definition converges p (eps : nat -> number) (x : nat -> vector) (rate : nat -> number) :=
    exists xbar, the_only (n p) (least_norm p) xbar /\
      let error i := distance2 (n p) (x i) xbar in
      let settled i := perturbed_optimal p (eps i) xbar in
      vanishes error /\ eventually settled /\
      (exists beta, forall i, bounds_multipliers p beta (eps i)) /\
      forall beta, (forall i, bounds_multipliers p beta (eps i)) ->
        forall i, settled i -> error i <= sigma2 beta * rate i.
End Conditions.

Section Statements.
  Context (F : ordered_field).

  (** * The perturbed program *)

  (* (3.3) has one solution, and W(eps) is not empty. *)
  Definition definition_3_5 := forall p eps x0, 0 < eps -> feasible p x0 ->
    (exists x, the_only (n p) (perturbed_optimal p eps) x) /\
    (forall x, perturbed_optimal p eps x <-> exists w, exact p eps x w).

  (* epsbar > 0 exists: for all small eps, (3.3) has the LP's solution of least norm. *)
  Definition equation_3_23 := forall p, solvable p ->
    exists xbar, the_only (n p) (least_norm p) xbar /\
      for_small (fun eps => the_only (n p) (perturbed_optimal p eps) xbar).

  (** * The distance from any solution xhat to xbar *)

  Definition theorem_3_1 := forall p xhat xbar, optimal p xhat -> least_norm p xbar ->
    distance2 (n p) xhat xbar <= dot (n p) xhat xhat.

  (* (3.7) is solvable, and (3.8) holds, at every eps > 0. *)
  Definition inequality_3_8 := forall p xhat xbar eps,
    optimal p xhat -> least_norm p xbar -> 0 < eps ->
    (exists u, improved_dual p xhat eps u) /\
    forall u, improved_dual p xhat eps u ->
      distance2 (n p) xhat xbar <= improved_bound2 p xhat eps u <= dot (n p) xhat xhat.

  (* The limit in (3.9) is reached at a positive eps, and one more LP, for z, gives its value. *)
  Definition theorem_3_2 := forall p xhat xbar, optimal p xhat -> least_norm p xbar ->
    exists z, minimises (dot (n p) xhat) (optimal p) z /\
      let limit := dot (n p) xhat xhat - dot (n p) xhat z in
      for_small (fun eps =>
        forall u, improved_dual p xhat eps u -> improved_bound2 p xhat eps u = limit) /\
      distance2 (n p) xhat xbar <= limit <= dot (n p) xhat xhat.

  (* The remark's three steps. Its assumption of independent gradients is not needed. *)
  Definition remark_3_4 := forall p xhat xbar, optimal p xhat -> least_norm p xbar ->
    (second_order_sufficient p xhat -> the_only (n p) (optimal p) xhat) /\
    (the_only (n p) (optimal p) xhat -> value_has_derivative p xhat (dot (n p) xhat xhat)) /\
    (value_has_derivative p xhat (dot (n p) xhat xhat) -> equal (n p) xhat xbar).

  (** * Bounds on the multipliers *)

  Definition equation_3_20 := forall p eps x w0 w,
    exact p eps x w0 -> (exact p eps x w <-> equations p 1 eps x w).

  (* (3.21a) is the case s = 1, t = 0, and (3.21b) is s = 0, t = 1. *)
  Definition equation_3_21 := forall p eps x s t,
    b_is_not_zero p -> 0 <= eps -> perturbed_optimal p eps x -> 0 <= s -> 0 <= t ->
    exists w, basic p eps x w /\
      minimises (fun w => s * norm1 (m p) (u w) + t * norm1 (n p) (v w)) (exact p eps x) w.

  Definition inequality_3_22 := forall p, b_is_not_zero p ->
    (exists K, largest_inverse_norm p K) /\
    forall K eps x, largest_inverse_norm p K -> 0 <= eps -> perturbed_optimal p eps x ->
      bounds_multipliers p (K * norm1 (1 + n p) (right_side p 1 eps x)) eps.

  Definition inequality_3_24 := forall p eps0 epsbar x0 eps x,
    feasible p x0 -> 0 < epsbar -> epsbar <= eps <= eps0 -> perturbed_optimal p eps x ->
    norm1 (n p) x <= tau p eps0 epsbar x0.

  (* epsbar is any positive value at which xbar solves (3.3), such as the least of eps0 and the
     paper's epsbar, which may be infinite. *)
  Definition inequality_3_25 := forall p K eps0 epsbar xbar x0 eps,
    b_is_not_zero p -> largest_inverse_norm p K -> feasible p x0 ->
    least_norm p xbar -> 0 < epsbar -> perturbed_optimal p epsbar xbar -> 0 < eps <= eps0 ->
    bounds_multipliers p (beta_bar p K (tau p eps0 epsbar x0) eps0 epsbar xbar) eps.

  (* The constant beta* is not in the paper. Its ingredients exist, and b may be 0. *)
  Definition least_size_exists := forall p eps, solvable p -> 0 <= eps ->
    exists r, least_size p eps r.

  (* beta* is the largest of the least sizes at eps = 0 and at the steps up to ibar, by which xbar
     solves (3.3). It bounds the multipliers at every step, and no smaller number does. *)
  Definition sharp_constant := forall p mu eps xbar ibar (r : nat -> number) r0,
    schedule mu eps -> least_norm p xbar -> perturbed_optimal p (eps ibar) xbar ->
    (each i under 1 + ibar, least_size p (eps i) (r i)) -> least_size p 0 r0 ->
    let beta_star := maximum (largest (below (1 + ibar)) r) r0 in
    (forall i, bounds_multipliers p beta_star (eps i)) /\
    (archimedean F ->
     forall beta, (forall i, bounds_multipliers p beta (eps i)) -> beta_star <= beta).

  (** * The schemes *)

  Definition inequality_3_26 := forall p eps beta xbar x w,
    0 < eps -> perturbed_optimal p eps xbar -> bounds_multipliers p beta eps ->
    approximate p eps x w ->
    distance2 (n p) x xbar <= sigma2 beta * residual2 p x w / eps.

  (* nu2 and r2 are the squares of nu and r(eps_0). In place of (3.16), its consequence (3.29) is
     enough, with any r2. The paper's b <> 0 is not needed. *)
  Definition theorem_3_7 := forall p mu eps x w nu2 r2,
    archimedean F -> solvable p -> schedule mu eps ->
    (forall i, approximate p (eps i) (x i) (w i)) ->
    0 <= nu2 < mu ->                                                                    (* (3.17) *)
    let residual i := residual2 p (x i) (w i) in
    (r2 = residual O /\ forall i, residual (S i) <= nu2 * residual i) \/                (* (3.16) *)
    (forall i, residual i <= nu2 ^ i * r2) ->                                           (* (3.29) *)
    converges p eps x (fun i => r2 / eps O * (nu2 / mu) ^ i).                   (* (3.18), (3.31) *)

  (* t i stands for the square of xi * eta^(rho^i), which a field need not hold. *)
  Definition theorem_3_8 := forall p mu eps x w t,
    archimedean F -> solvable p -> schedule mu eps ->
    (forall i, approximate p (eps i) (x i) (w i)) ->
    vanishes t -> (forall i, residual2 p (x i) (w i) <= eps i * t i) ->                 (* (3.33) *)
    converges p eps x t.                                                                (* (3.34) *)

  (** * False as printed *)

  (* The two minima in (3.20a) differ. *)
  Definition printed_3_20 := forall p eps x w w', 0 < eps ->
    minimises (fun w => norm1 (m p) (u w)) (exact p eps x) w ->
    minimises (fun w => norm1 (m p) (u w)) (equations p (1 / 2) eps x) w' ->
    norm1 (m p) (u w) = norm1 (m p) (u w').

  (* False for share = 1/2 and for share = 1, whichever basis of largest norm is taken. *)
  Definition printed_3_22 share := forall p eps x w0,
    0 < eps -> exact p eps x w0 -> b_is_not_zero p ->
    exists pick C w, inverts p pick C /\
      (forall pick' C', inverts p pick' C' ->
         matrix_norm p (basis p pick') <= matrix_norm p (basis p pick)) /\
      equations p share eps x w /\
      norm1 (m p) (u w) <= matrix_norm p C * norm1 (1 + n p) (right_side p share eps x).
End Statements.
