(** What copos-check proves. This file stands alone: it uses only the real and
    rational numbers of Coq's standard library. Indices start at 0. *)
From Coq Require Import List QArith Qreals Reals.
Import ListNotations.
Open Scope R_scope.

Fixpoint sum {T} (l : list T) (f : T -> R) : R :=
  match l with [] => 0 | a :: rest => f a + sum rest f end.

(** The sum of f i over i < n. *)
Definition below (n : nat) (f : nat -> R) : R := sum (seq 0 n) f.

Section Claims.
  Variables (n : nat) (A : nat -> nat -> R).

  Definition form (x : nat -> R) : R :=
    below n (fun i => below n (fun j => x i * A i j * x j)).
  Definition nonnegative (x : nat -> R) := forall i, (i < n)%nat -> 0 <= x i.
  Definition nonzero (x : nat -> R) := exists i, (i < n)%nat /\ x i <> 0.

  Definition copositive := forall x, nonnegative x -> 0 <= form x.
  Definition strictly_copositive := forall x, nonnegative x -> nonzero x -> 0 < form x.
  Definition has_zero := exists x, nonnegative x /\ nonzero x /\ form x = 0.

  Definition completely_positive :=
    exists xs : list (nat -> R),
      (forall x, In x xs -> nonnegative x) /\
      forall i j, (i < n)%nat -> (j < n)%nat -> A i j = sum xs (fun x => x i * x j).
End Claims.

Inductive claim :=
  Copositive | StrictlyCopositive | CopositiveWithZero | NotCopositive | InCP | OutsideCP.

Definition means (c : claim) n A : Prop :=
  match c with
  | Copositive => copositive n A
  | StrictlyCopositive => strictly_copositive n A
  | CopositiveWithZero => copositive n A /\ has_zero n A
  | NotCopositive => ~ copositive n A
  | InCP => completely_positive n A
  | OutsideCP => ~ completely_positive n A
  end.

(** A claim is about scale * (A + (ce' + ec')/2) + shift * E + diagonal * I, where c is linear.
    For A itself, the scale is 1 and all else is 0. *)
Record origin := { scale : Q; shift : Q; diagonal : Q; linear : nat -> Q }.

Definition moved (o : origin) (A : nat -> nat -> Q) (i j : nat) : Q :=
  (scale o * (A i j + (linear o i + linear o j) * (1 # 2))
   + shift o + if Nat.eqb i j then diagonal o else 0)%Q.

(** The theorem. Checker.v proves it of the function that copos-check runs.
    Nothing is assumed of the evidence: the certificate, and all hints. *)
Definition correct {evidence : Type}
    (accepts : nat -> (nat -> nat -> Q) -> origin -> claim -> evidence -> bool) : Prop :=
  forall n A o c e, accepts n A o c e = true ->
    means c n (fun i j => Q2R (moved o A i j)).
