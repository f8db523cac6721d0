(** Values of integer forms at integer vectors, and what they say over the reals. *)
From Copos Require Export Polyhedra.

Definition all_pairs n (p : nat -> nat -> bool) := all_below n (fun i => all_below n (p i)).
Definition zbelow n := zsum (seq 0 n).
Definition value_at n (M : matrix) (x y : nat -> Z) : Z := zbelow n (fun i => x i * zbelow n (fun j => M i j * y j))%Z.
Definition in_orthant n (x : nat -> Z) := all_below n (fun i => 0 <=? x i)%Z.
Definition embed (x : nat -> Z) : vector := fun i => IZR (x i).

Lemma all_pairs_spec m p : all_pairs m p = true -> forall i j, (i < m)%nat -> (j < m)%nat -> p i j = true.
Proof. intros H i j Hi. apply all_below_spec, (all_below_spec _ _ H i Hi). Qed.

Lemma value_at_spec m B x y : IZR (value_at m B x y) = bil m B (embed x) (embed y).
Proof.
  unfold value_at, zbelow. rewrite IZR_zsum. apply sum_ext. intros i _. rewrite mult_IZR, IZR_zsum. f_equal.
  apply sum_ext. intros. apply mult_IZR.
Qed.

Lemma in_orthant_spec n x : in_orthant n x = true -> nonnegative n (embed x).
Proof. intros H i Hi. pose proof (all_below_spec _ _ H i Hi) as K. now to_reals K. Qed.

Lemma bil_scaled n (M : matrix) d A x : (forall i j, (i < n)%nat -> (j < n)%nat -> IZR (M i j) = d * A i j) -> bil n M x x = d * form n A x.
Proof.
  intros E. rewrite bil_double. unfold form, below. rewrite <- sum_scale. apply below_ext. intros i Hi.
  rewrite <- sum_scale. apply below_ext. intros j Hj. rewrite E by auto. ring.
Qed.
