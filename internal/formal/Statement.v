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

(** What a verdict says of A on a set K. Copositivity is the case K = nonnegative n. *)
Definition on (K : (nat -> R) -> Prop) (v : verdict) n A : Prop :=
  match v with
  | Copositive => forall x, K x -> 0 <= form n A x
  | StrictlyCopositive => forall x, K x -> nonzero n x -> 0 < form n A x
  | CopositiveWithZero =>
    (forall x, K x -> 0 <= form n A x) /\ exists x, K x /\ nonzero n x /\ form n A x = 0
  | NotCopositive => exists x, K x /\ form n A x < 0
  end.

Definition completely_positive n (A : nat -> nat -> R) :=
  exists xs : list (nat -> R), (forall x, In x xs -> nonnegative n x) /\
    forall i j, (i < n)%nat -> (j < n)%nat -> A i j = sum xs (fun x => x i * x j).

(** An origin stands for scale * (A + (ce' + ec')/2) + shift * E + diagonal * I, where c is linear.
    For A itself, the scale is 1 and all else is 0. *)
Record origin := { scale : Q; shift : Q; diagonal : Q; linear : nat -> Q }.
Definition moved (o : origin) (A : nat -> nat -> Q) (i j : nat) : Q :=
  (scale o * (A i j + (linear o i + linear o j) * (1 # 2))
   + shift o + if Nat.eqb i j then diagonal o else 0)%Q.

Definition reals (A : nat -> nat -> Q) i j := Q2R (A i j).

(** * Polyhedra and quadratic programs *)

Record row := { lower : option Q; coefficient : nat -> Q; upper : option Q }.
Definition meets n (rows : list row) (x : nat -> R) :=
  forall r, In r rows -> let v := below n (fun i => Q2R (coefficient r i) * x i) in
    (forall l, lower r = Some l -> Q2R l <= v) /\ (forall u, upper r = Some u -> v <= Q2R u).

(** The sense is 1 for a minimum, and -1 for a maximum. *)
Record program := { sense : Q; hessian : nat -> nat -> Q; slope : nat -> Q; constant : Q; constraints : list row }.
Definition objective n (p : program) (x : nat -> R) :=
  Q2R (sense p) * (form n (reals (hessian p)) x / 2 + below n (fun i => Q2R (slope p i) * x i) + Q2R (constant p)).

(** * The claims, and the theorem *)

Inductive claim :=
  | OnOrthant (v : verdict) (o : origin) (A : nat -> nat -> Q)
  | OnCone (v : verdict) (rows : list row) (A : nat -> nat -> Q)
  | InCP (o : origin) (A : nat -> nat -> Q) | OutsideCP (o : origin) (A : nat -> nat -> Q)
  | AtLeast (p : program) (bound : Q) | AtMost (p : program) (bound : Q)
  | Infeasible (p : program) | Unbounded (p : program).

Definition means (n : nat) (c : claim) : Prop :=
  match c with
  | OnOrthant v o A => on (nonnegative n) v n (reals (moved o A))
  | OnCone v rows A => on (meets n rows) v n (reals A)
  | InCP o A => completely_positive n (reals (moved o A))
  | OutsideCP o A => ~ completely_positive n (reals (moved o A))
  | AtLeast p bound => forall x, meets n (constraints p) x -> Q2R bound <= objective n p x
  | AtMost p bound => exists x, meets n (constraints p) x /\ objective n p x <= Q2R bound
  | Infeasible p => forall x, ~ meets n (constraints p) x
  | Unbounded p => forall v, exists x, meets n (constraints p) x /\ objective n p x < v
  end.

(** Checker.v proves this of the function that copos-check runs.
    Nothing is assumed of the evidence, which is the certificate and all hints. *)
Definition correct {evidence : Type} (accepts : nat -> claim -> evidence -> bool) : Prop :=
  forall n c e, accepts n c e = true -> means n c.
