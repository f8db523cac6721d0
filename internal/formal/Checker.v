(** The function that copos-check runs, and the theorem about it. *)
From Coq Require Import QArith Qreals.
From Copos Require Export Trees.
Open Scope R_scope.

(** The matrix of the claim is scaled/den. A term is a weight over terms_den, and a vector. *)
Record evidence := {
  helpers : hints; scaled : table; den : Z;
  vector_given : nat -> Z; separator : table; steps : list step;
  terms_den : Z; terms : list (Z * (nat -> Z)) }.

Definition all_pairs n (p : nat -> nat -> bool) := all_below n (fun i => all_below n (p i)).
Definition zbelow n := zsum (seq 0 n).
Definition value_at n (M : matrix) (x : nat -> Z) : Z := zbelow n (fun i => x i * zbelow n (fun j => M i j * x j))%Z.
Definition in_orthant n (x : nat -> Z) := all_below n (fun i => 0 <=? x i)%Z.

Definition accepts (n : nat) (A : nat -> nat -> Q) (o : origin) (c : claim) (e : evidence) : bool :=
  let M := get (scaled e) in
  let x := vector_given e in
  (0 <? den e)%Z && all_pairs n (fun i j => Qeq_bool (inject_Z (den e) * moved o A i j) (inject_Z (M i j))) &&
  match c with
  | Copositive => proves (helpers e) false n (scaled e) (steps e)
  | StrictlyCopositive => proves (helpers e) true n (scaled e) (steps e)
  | CopositiveWithZero =>
    in_orthant n x && existsb (fun i => 0 <? x i)%Z (seq 0 n) && (value_at n M x =? 0)%Z && proves (helpers e) false n (scaled e) (steps e)
  | NotCopositive => in_orthant n x && (value_at n M x <? 0)%Z
  | InCP =>
    (0 <? terms_den e)%Z && forallb (fun t => (0 <=? fst t)%Z && in_orthant n (snd t)) (terms e) &&
    all_pairs n (fun i j => zsum (terms e) (fun t => fst t * (snd t i * snd t j)) =? terms_den e * M i j)%Z
  | OutsideCP =>
    (zbelow n (fun i => zbelow n (fun j => M i j * get (separator e) i j)) <? 0)%Z && proves (helpers e) false n (separator e) (steps e)
  end.

Lemma all_pairs_spec n p : all_pairs n p = true -> forall i j, (i < n)%nat -> (j < n)%nat -> p i j = true.
Proof. intros H i j Hi. apply all_below_spec, (all_below_spec _ _ H i Hi). Qed.

Lemma value_at_spec n M x : IZR (value_at n M x) = bil n M (fun i => IZR (x i)) (fun i => IZR (x i)).
Proof.
  unfold value_at, zbelow. rewrite IZR_zsum. apply sum_ext. intros i _. rewrite mult_IZR, IZR_zsum. f_equal.
  apply sum_ext. intros. apply mult_IZR.
Qed.

Lemma in_orthant_spec n x : in_orthant n x = true -> nonnegative n (fun i => IZR (x i)).
Proof. intros H i Hi. pose proof (all_below_spec _ _ H i Hi) as K. now to_reals K. Qed.

Lemma clean_weak n M x : clean false n M -> nonnegative n x -> 0 <= bil n M x x.
Proof.
  intros C X. apply Rnot_lt_le. intros L. destruct (nonzero_or n x) as [N|Z]; [now apply (C x)|].
  rewrite bil_zero in L; auto. lra.
Qed.

Theorem accepts_correct : correct accepts.
Proof.
  intros n A o c e [[D Same]%andb_prop H]%andb_prop. to_reals D. set (B i j := Q2R (moved o A i j)). set (M := get (scaled e)) in *.
  assert (EM : forall i j, (i < n)%nat -> (j < n)%nat -> IZR (M i j) = IZR (den e) * B i j).
  { intros i j Hi Hj. pose proof (all_pairs_spec _ _ Same i j Hi Hj) as K%Qeq_bool_eq%Qeq_eqR. rewrite Q2R_mult in K.
    fold (B i j) in K. unfold Q2R, inject_Z in K. simpl in K. lra. }
  assert (F : forall x, bil n M x x = IZR (den e) * form n B x).
  { intros x. rewrite bil_double. unfold form, below. rewrite <- sum_scale. apply below_ext. intros i Hi.
    rewrite <- sum_scale. apply below_ext. intros j Hj. rewrite EM by auto. ring. }
  assert (Weak : proves (helpers e) false n (scaled e) (steps e) = true -> copositive n B).
  { intros C%proves_clean x X. pose proof (clean_weak n M x C X) as K. rewrite F in K. nra. }
  clearbody B. destruct c; simpl; auto.
  - intros x X N. apply proves_clean in H. apply Rnot_le_lt. intros L. apply (H x). repeat split; auto. fold M. rewrite F. simpl. nra.
  - apply andb_prop in H as [[[X%in_orthant_spec (i & Hi%in_range & P)%existsb_exists]%andb_prop V]%andb_prop T]. split; auto.
    to_reals P. to_reals V. rewrite value_at_spec, F in V. eexists. split; [exact X|]. split; [exists i; split; auto; lra|nra].
  - apply andb_prop in H as [X%in_orthant_spec V]. to_reals V. rewrite value_at_spec, F in V. intros C. specialize (C _ X). nra.
  - apply andb_prop in H as [[TD Signs]%andb_prop Sum]. to_reals TD. set (s (t : Z * (nat -> Z)) := IZR (fst t) / (IZR (terms_den e) * IZR (den e))).
    assert (T : forall t, In t (terms e) -> 0 <= s t /\ nonnegative n (fun i => IZR (snd t i))).
    { intros t I. eapply forallb_forall in Signs; eauto. apply andb_prop in Signs as [W X%in_orthant_spec]. to_reals W. split; auto.
      apply Rmult_le_pos; auto. left. apply Rinv_0_lt_compat. nra. }
    exists (map (fun t i => sqrt (s t) * IZR (snd t i)) (terms e)). split.
    + intros x (t & <- & I)%in_map_iff i Hi. apply Rmult_le_pos; [apply sqrt_pos|now apply T].
    + intros i j Hi Hj. pose proof (all_pairs_spec _ _ Sum i j Hi Hj) as K. to_reals K. rewrite IZR_zsum, mult_IZR, EM in K by auto.
      apply (Rmult_eq_reg_l (IZR (terms_den e) * IZR (den e))); [|nra]. rewrite Rmult_assoc, <- K, sum_map, <- sum_scale.
      apply sum_ext. intros t I. transitivity (IZR (terms_den e) * IZR (den e) * (sqrt (s t) * sqrt (s t)) * (IZR (snd t i) * IZR (snd t j))); [|ring].
      rewrite sqrt_sqrt by now apply T. push. unfold s. field. lra.
  - apply andb_prop in H as [V C%proves_clean]. to_reals V. intros (xs & X & E). apply (Rlt_not_le _ _ V).
    apply Rle_trans with (IZR (den e) * sum xs (fun x => bil n (get (separator e)) x x)).
    + apply Rmult_le_pos; [lra|]. apply sum_nonneg. auto using clean_weak.
    + right. rewrite (sum_ext _ _ _ (fun x _ => bil_double _ _ x x)). unfold zbelow, below. rewrite IZR_zsum, sum_swap, <- sum_scale.
      apply below_ext. intros i Hi. rewrite IZR_zsum, sum_swap, <- sum_scale. apply below_ext. intros j Hj.
      rewrite mult_IZR, EM, E, Rmult_assoc, <- sum_scale_r by auto. f_equal. apply sum_ext. intros. ring.
Qed.
