(** Finite sums, in the reals and in the integers. *)
From Coq Require Export List Bool Arith ZArith Reals Lra Lia Psatz.
From Copos Require Export Statement.
Export ListNotations.
Open Scope R_scope.

Section Lists.
  Context {T : Type}.
  Implicit Types (l : list T) (f g : T -> R).

  Lemma sum_le l f g : (forall a, In a l -> f a <= g a) -> sum l f <= sum l g.
  Proof.
    induction l as [|a l IH]; simpl; intros H; [lra|].
    apply Rplus_le_compat; auto.
  Qed.

  Lemma sum_ext l f g : (forall a, In a l -> f a = g a) -> sum l f = sum l g.
  Proof. intros H. apply Rle_antisym; apply sum_le; intros a Ha; rewrite H; auto; lra. Qed.

  Lemma sum_add l f g : sum l (fun a => f a + g a) = sum l f + sum l g.
  Proof. induction l; simpl; lra. Qed.

  Lemma sum_scale l c f : sum l (fun a => c * f a) = c * sum l f.
  Proof. induction l as [|a l IH]; simpl; [|rewrite IH]; ring. Qed.

  Lemma sum_scale_r l c f : sum l (fun a => f a * c) = sum l f * c.
  Proof. induction l as [|a l IH]; simpl; [|rewrite IH]; ring. Qed.

  Lemma sum_const l c : sum l (fun _ => c) = INR (length l) * c.
  Proof. induction l as [|a l IH]; [simpl; ring|]. cbn [sum length]. rewrite S_INR, IH. ring. Qed.

  Lemma sum_zero l f : (forall a, In a l -> f a = 0) -> sum l f = 0.
  Proof. intros H. rewrite (sum_ext _ _ _ H), sum_const. ring. Qed.

  Lemma sum_nonneg l f : (forall a, In a l -> 0 <= f a) -> 0 <= sum l f.
  Proof. intros H. apply sum_le in H. rewrite sum_const in H. lra. Qed.

  Lemma sum_term l f a : (forall b, In b l -> 0 <= f b) -> In a l -> f a <= sum l f.
  Proof.
    induction l as [|b l IH]; simpl; intros H Ha; [easy|].
    assert (0 <= sum l f) by (apply sum_nonneg; auto). assert (0 <= f b) by auto.
    destruct Ha as [->|Ha]; [lra|]. assert (f a <= sum l f) by auto. lra.
  Qed.

  Lemma sum_filter l p f : sum (filter p l) f = sum l (fun a => if p a then f a else 0).
  Proof. induction l as [|a l IH]; simpl; [|destruct (p a); simpl]; lra. Qed.

  Lemma sum_single l f a : NoDup l -> In a l -> (forall b, In b l -> b <> a -> f b = 0) -> sum l f = f a.
  Proof.
    induction 1 as [|b l Hb _ IH]; simpl; intros Ha H; [easy|]. destruct Ha as [->|Ha].
    - rewrite sum_zero; [ring|]. intros c Hc. apply H; auto. congruence.
    - rewrite IH, (H b); auto; [ring|congruence].
  Qed.
End Lists.

Lemma sum_map {T U} (h : T -> U) l f : sum (map h l) f = sum l (fun a => f (h a)).
Proof. induction l; simpl; lra. Qed.

Lemma sum_swap {T U} (l : list T) (k : list U) f :
  sum l (fun a => sum k (f a)) = sum k (fun b => sum l (fun a => f a b)).
Proof. induction l as [|a l IH]; simpl; [now rewrite sum_zero|now rewrite sum_add, IH]. Qed.

Lemma sum_square {T} (l : list T) f : sum l (fun a => sum l (fun b => f a * f b)) = sum l f * sum l f.
Proof. rewrite <- sum_scale_r. apply sum_ext. intros. apply sum_scale. Qed.

Lemma in_range i n : In i (seq 0 n) <-> (i < n)%nat.
Proof. rewrite in_seq. lia. Qed.

Lemma below_ext n f g : (forall i, (i < n)%nat -> f i = g i) -> below n f = below n g.
Proof. intros H. apply sum_ext. intros i Hi. now apply H, in_range. Qed.

Lemma below_le n f g : (forall i, (i < n)%nat -> f i <= g i) -> below n f <= below n g.
Proof. intros H. apply sum_le. intros i Hi. now apply H, in_range. Qed.

Lemma below_zero n f : (forall i, (i < n)%nat -> f i = 0) -> below n f = 0.
Proof. intros H. apply sum_zero. intros i Hi. now apply H, in_range. Qed.

Lemma below_single n f a : (a < n)%nat -> (forall i, (i < n)%nat -> i <> a -> f i = 0) -> below n f = f a.
Proof.
  intros Ha H. apply sum_single; [apply seq_NoDup|now apply in_range|].
  intros i Hi. now apply H, in_range.
Qed.

Lemma below_S n f : below (S n) f = f 0%nat + below n (fun k => f (S k)).
Proof. unfold below. simpl. now rewrite <- seq_shift, sum_map. Qed.

Lemma sum_nth {T} (l : list T) d f : sum l f = below (length l) (fun k => f (nth k l d)).
Proof. induction l as [|a l IH]; [easy|]. cbn [length]. rewrite below_S. simpl. now rewrite IH. Qed.

Definition delta (a i : nat) : R := if (i =? a)%nat then 1 else 0.

Lemma delta_same a : delta a a = 1.
Proof. unfold delta. now rewrite Nat.eqb_refl. Qed.

Lemma delta_other a i : i <> a -> delta a i = 0.
Proof. unfold delta. now destruct (Nat.eqb_spec i a). Qed.

Lemma sum_delta l a f : NoDup l -> In a l -> sum l (fun i => delta a i * f i) = f a.
Proof.
  intros. rewrite (sum_single _ _ a), delta_same; auto; [ring|].
  intros. rewrite delta_other; auto. ring.
Qed.

Lemma below_delta n a f : (a < n)%nat -> below n (fun i => delta a i * f i) = f a.
Proof. intros. apply sum_delta; [apply seq_NoDup|now apply in_range]. Qed.

Lemma below_support n l f : NoDup l -> (forall i, In i l -> (i < n)%nat) ->
  (forall i, (i < n)%nat -> ~ In i l -> f i = 0) -> below n f = sum l f.
Proof.
  intros Hl Hn H. transitivity (below n (fun i => sum l (fun a => delta i a * f a))).
  - apply below_ext. intros i Hi. destruct (in_dec Nat.eq_dec i l); [now rewrite sum_delta|].
    rewrite H, sum_zero; auto. intros. rewrite delta_other; [ring|congruence].
  - unfold below. rewrite sum_swap. apply sum_ext. intros a Ha.
    etransitivity; [|apply (below_delta n a (fun _ => f a)); auto].
    apply below_ext. intros. unfold delta. now rewrite (Nat.eqb_sym a).
Qed.

Fixpoint zsum {T} (l : list T) (f : T -> Z) : Z :=
  match l with [] => 0%Z | a :: rest => (f a + zsum rest f)%Z end.

Lemma IZR_zsum {T} (l : list T) f : IZR (zsum l f) = sum l (fun a => IZR (f a)).
Proof. induction l as [|a l IH]; simpl; [easy|]. now rewrite plus_IZR, IH. Qed.

Definition all_below (n : nat) (p : nat -> bool) : bool := forallb p (seq 0 n).

Lemma all_below_spec n p : all_below n p = true -> forall i, (i < n)%nat -> p i = true.
Proof. intros H i Hi. eapply forallb_forall in H; [exact H|now apply in_range]. Qed.

(** A property of the indices that can be decided holds somewhere, or nowhere. *)
Lemma search n (P : nat -> Prop) : (forall i, P i \/ ~ P i) ->
  (exists i, (i < n)%nat /\ P i) \/ (forall i, (i < n)%nat -> ~ P i).
Proof.
  intros D. induction n as [|n [[i [? ?]]|H]]; [right; lia|left; exists i; auto|].
  destruct (D n); [left; eauto|right]. intros i Hi.
  destruct (Nat.eq_dec i n) as [->|]; auto. apply H. lia.
Qed.

Ltac split_checks :=
  repeat match goal with H : _ && _ = true |- _ => apply andb_prop in H; destruct H end.
Ltac to_reals H :=
  first [apply Z.ltb_lt, IZR_lt in H|apply Z.leb_le, IZR_le in H|apply Z.eqb_eq, (f_equal IZR) in H].
Ltac push := repeat (rewrite mult_IZR || rewrite plus_IZR || rewrite minus_IZR || rewrite opp_IZR).
