(** What copos-check proves. This file stands alone: it uses only the real and
    rational numbers of Coq's standard library. Indices start at 0. *)
From Coq Require Import List QArith Qreals Reals.
Import ListNotations.
Open Scope R_scope.

Fixpoint sum {T} (l : list T) (f : T -> R) : R :=
  match l with [] => 0 | a :: rest => f a + sum rest f end.

(** The sum of f i over i < n, and x'Ax. *)
Definition below (n : nat) (f : nat -> R) : R := sum (seq 0 n) f.
Definition form n (A : nat -> nat -> R) (x : nat -> R) : R :=
  below n (fun i => below n (fun j => x i * A i j * x j)).

Definition nonnegative n (x : nat -> R) := forall i, (i < n)%nat -> 0 <= x i.
Definition nonzero n (x : nat -> R) := exists i, (i < n)%nat /\ x i <> 0.

(** * Matrices *)

Inductive verdict := Copositive | StrictlyCopositive | CopositiveWithZero | NotCopositive.

(** What a verdict says of a function on a set K. Copositivity is the case of x'Ax on K = nonnegative n. *)
Definition says (K : (nat -> R) -> Prop) (v : verdict) n (f : (nat -> R) -> R) : Prop :=
  match v with
  | Copositive => forall x, K x -> 0 <= f x
  | StrictlyCopositive => forall x, K x -> nonzero n x -> 0 < f x
  | CopositiveWithZero => (forall x, K x -> 0 <= f x) /\ exists x, K x /\ nonzero n x /\ f x = 0
  | NotCopositive => exists x, K x /\ f x < 0
  end.
Notation on K v n A := (says K v n (form n A)).

(** A zero is minimal if none has a smaller support. The list holds those, each up to a positive factor. *)
Definition is_zero n A x := nonnegative n x /\ nonzero n x /\ form n A x = 0.
Definition support_within n (y x : nat -> R) := forall i, (i < n)%nat -> x i = 0 -> y i = 0.
Definition minimal_zero n A x := is_zero n A x /\ forall y, is_zero n A y -> support_within n y x -> support_within n x y.
Definition all_minimal_zeros n A (zeros : list (nat -> R)) :=
  on (nonnegative n) Copositive n A /\ (forall z, In z zeros -> minimal_zero n A z) /\
  forall x, minimal_zero n A x -> exists z t, In z zeros /\ 0 < t /\ forall i, (i < n)%nat -> x i = t * z i.

Definition completely_positive n (A : nat -> nat -> R) :=
  exists xs : list (nat -> R), (forall x, In x xs -> nonnegative n x) /\
    forall i j, (i < n)%nat -> (j < n)%nat -> A i j = sum xs (fun x => x i * x j).

(** The cones of member. H holds the matrices that are semidefinite without their positive entries off the diagonal. *)
Inductive cone_name := ConeN | ConePSD | ConeH | ConeDNN | ConeSPN.
Definition entrywise n (A : nat -> nat -> R) := forall i j, (i < n)%nat -> (j < n)%nat -> 0 <= A i j.
Definition psd n A := forall x, 0 <= form n A x.
Definition member_of (k : cone_name) n (A : nat -> nat -> R) : Prop :=
  match k with
  | ConeN => entrywise n A
  | ConePSD => psd n A
  | ConeH => psd n (fun i j => if Nat.eqb i j then A i j else Rmin (A i j) 0)
  | ConeDNN => entrywise n A /\ psd n A
  | ConeSPN => exists N, entrywise n N /\ psd n (fun i j => A i j - N i j)
  end.

(** An origin stands for scale * (A + (ce' + ec')/2) + shift * E + diagonal * I, where c is linear.
    For A itself, the scale is 1 and all else is 0. *)
Record origin := { scale : Q; shift : Q; diagonal : Q; linear : nat -> Q }.
Definition moved (o : origin) (A : nat -> nat -> Q) (i j : nat) : Q :=
  (scale o * (A i j + (linear o i + linear o j) * (1 # 2))
   + shift o + if Nat.eqb i j then diagonal o else 0)%Q.

Definition reals (A : nat -> nat -> Q) i j := Q2R (A i j).

(** * Polynomials *)

(** A term is a coefficient, and a list that has each variable as often as its exponent says. *)
Fixpoint monomial_at (variables : list nat) (x : nat -> R) : R :=
  match variables with [] => 1 | i :: rest => x i * monomial_at rest x end.
Definition polynomial_at (p : list (Q * list nat)) x := sum p (fun t => Q2R (fst t) * monomial_at (snd t) x).
Definition signed n (free : nat -> bool) (x : nat -> R) := forall i, (i < n)%nat -> free i = false -> 0 <= x i.

(** * Cones and quadratic programs *)

Record row := { lower : option Q; coefficient : nat -> Q; upper : option Q }.
Definition meets n (rows : list row) (x : nat -> R) :=
  forall r, In r rows -> let v := below n (fun i => Q2R (coefficient r i) * x i) in
    (forall l, lower r = Some l -> Q2R l <= v) /\ (forall u, upper r = Some u -> v <= Q2R u).

(** A constraint of a program lists the index and the coefficient of each of its terms. *)
Record constraint := { least_value : option Q; entries : list (nat * Q); most_value : option Q }.
Definition linear_at (terms : list (nat * Q)) (x : nat -> R) := sum terms (fun e => Q2R (snd e) * x (fst e)).
Definition satisfies (c : constraint) (x : nat -> R) :=
  (forall l, least_value c = Some l -> Q2R l <= linear_at (entries c) x) /\ (forall u, most_value c = Some u -> linear_at (entries c) x <= Q2R u).

(** The sense is 1 for a minimum, and -1 for a maximum. A product has two indices and a coefficient. *)
Record program := {
  sense : Q; products : list (nat * nat * Q); slopes : list (nat * Q); constant : Q;
  constraint_count : nat; constraint_at : nat -> constraint; is_integer : nat -> bool }.
Definition quadratic_at (p : program) (x : nat -> R) :=
  sum (products p) (fun e => Q2R (snd e) * x (fst (fst e)) * x (snd (fst e))) + linear_at (slopes p) x + Q2R (constant p).
Definition objective (p : program) (x : nat -> R) := Q2R (sense p) * quadratic_at p x.
Definition admissible n (p : program) (x : nat -> R) :=
  (forall k, (k < constraint_count p)%nat -> satisfies (constraint_at p k) x) /\
  forall i, (i < n)%nat -> is_integer p i = true -> exists z, x i = IZR z.

(** * Linear programs over the cone, in n variables *)

(** A block has its part of F_0, and of the matrix of each variable. *)
Record pencil := { size : nat; offset : nat -> nat -> Q; direction : nat -> nat -> nat -> Q }.
Definition feasible n (blocks : list pencil) (y : nat -> R) := forall b, In b blocks ->
  on (nonnegative (size b)) Copositive (size b) (fun i j => below n (fun k => y k * Q2R (direction b k i j)) - Q2R (offset b i j)).
Definition cost n (c : nat -> Q) (y : nat -> R) := below n (fun k => Q2R (c k) * y k).

(** * The claims, and the theorem *)

Inductive claim :=
  | OnOrthant (v : verdict) (o : origin) (A : nat -> nat -> Q)
  | OnCone (v : verdict) (rows : list row) (A : nat -> nat -> Q)
  | OfPolynomial (v : verdict) (free : nat -> bool) (p : list (Q * list nat))
  | Zeros (o : origin) (A : nat -> nat -> Q) (zeros : list (nat -> Z))
  | InCP (o : origin) (A : nat -> nat -> Q) | OutsideCP (o : origin) (A : nat -> nat -> Q)
  | AtLeast (p : program) (bound : Q) | AtMost (p : program) (bound : Q)
  | Infeasible (p : program) | Unbounded (p : program)
  | Inside (k : cone_name) (o : origin) (A : nat -> nat -> Q) | Outside (k : cone_name) (o : origin) (A : nat -> nat -> Q)
  | CostAtLeast (c : nat -> Q) (blocks : list pencil) (bound : Q) | CostAtMost (c : nat -> Q) (blocks : list pencil) (bound : Q)
  | NoPoint (blocks : list pencil) | CostUnbounded (c : nat -> Q) (blocks : list pencil).

Definition means (n : nat) (c : claim) : Prop :=
  match c with
  | OnOrthant v o A => on (nonnegative n) v n (reals (moved o A))
  | OnCone v rows A => on (meets n rows) v n (reals A)
  | OfPolynomial v free p => says (signed n free) v n (polynomial_at p)
  | Zeros o A zeros => all_minimal_zeros n (reals (moved o A)) (map (fun z i => IZR (z i)) zeros)
  | InCP o A => completely_positive n (reals (moved o A))
  | OutsideCP o A => ~ completely_positive n (reals (moved o A))
  | AtLeast p bound => forall x, admissible n p x -> Q2R bound <= objective p x
  | AtMost p bound => exists x, admissible n p x /\ objective p x <= Q2R bound
  | Infeasible p => forall x, ~ admissible n p x
  | Unbounded p => forall v, exists x, admissible n p x /\ objective p x < v
  | Inside k o A => member_of k n (reals (moved o A))
  | Outside k o A => ~ member_of k n (reals (moved o A))
  | CostAtLeast c blocks bound => forall y, feasible n blocks y -> Q2R bound <= cost n c y
  | CostAtMost c blocks bound => exists y, feasible n blocks y /\ cost n c y <= Q2R bound
  | NoPoint blocks => forall y, ~ feasible n blocks y
  | CostUnbounded c blocks => forall v, exists y, feasible n blocks y /\ cost n c y < v
  end.

(** Checker.v proves this of the function that copos-check runs.
    Nothing is assumed of the evidence, which is the certificate and all hints. *)
Definition correct {evidence : Type} (accepts : nat -> claim -> evidence -> bool) : Prop :=
  forall n c e, accepts n c e = true -> means n c.
