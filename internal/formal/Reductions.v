(** The rules that pass to another matrix. *)
From Copos Require Export Minimal.

Definition entries_gcd (t : table) : Z := fold_left (fun g row => fold_left Z.gcd row g) t 0%Z.

(** Soundness needs only that this division rounds down. *)
Definition coprime (n : nat) (f : matrix) : table :=
  let t := tabulate n f in
  let g := Z.max 1 (entries_gcd t) in tabulate n (fun i j => get t i j / g)%Z.

Section Reductions.
  Variable strict : bool.

  Lemma clean_below n (L M : matrix) a b : (0 < a)%Z -> (0 < b)%Z ->
    (forall i j, (i < n)%nat -> (j < n)%nat -> (a * L i j <= b * M i j)%Z) -> clean strict n L -> clean strict n M.
  Proof.
    intros A B H C x (X & N & V). apply (C x). repeat split; auto.
    apply IZR_lt in A, B. pose proof (bil_below n L M a b x X H). unfold low in *. destruct strict; nra.
  Qed.

  Lemma clean_coprime n f : symmetric f -> clean strict n (get (coprime n f)) -> clean strict n f.
  Proof.
    intros S. unfold coprime. cbv zeta. set (g := Z.max 1 _). assert (0 < g)%Z by (unfold g; lia).
    apply (clean_below _ _ _ g 1); try lia. intros i j Hi Hj.
    rewrite get_tabulate; auto; [|intros a b; now rewrite get_symmetric].
    rewrite get_tabulate, Z.mul_1_l by auto. now apply Z.mul_div_le.
  Qed.

  Definition shrunk (p q : Z) (B : matrix) : matrix := fun i j => ((if (i =? j)%nat then p else q) * B i j)%Z.

  Lemma clean_shrunk n B p q : symmetric B -> (0 <? p)%Z && (p <=? q)%Z && all_below n (fun i => 0 <=? B i i)%Z = true ->
    clean strict n (get (coprime n (shrunk p q B))) -> clean strict n B.
  Proof.
    intros S H C. split_checks. apply clean_coprime in C; [|intros i j; unfold shrunk; now rewrite Nat.eqb_sym, S].
    revert C. apply (clean_below _ _ _ 1 q); try lia. intros i j Hi Hj. unfold shrunk.
    destruct (Nat.eqb_spec i j) as [<-|]; [|lia]. pose proof (all_below_spec _ _ H0 i Hi) as D. simpl in D. nia.
  Qed.

  Definition lowered (p q : Z) (w d : nat -> Z) (B : matrix) : matrix :=
    fun i j => (q * Z.min (B i j) (if (i =? j)%nat then d i else w i * w j) / p)%Z.

  Lemma clean_lowered n B p q w d : symmetric B -> (0 <? p)%Z && (0 <? q)%Z = true ->
    clean strict n (get (coprime n (lowered p q w d B))) -> clean strict n B.
  Proof.
    intros S H C. split_checks. apply clean_coprime in C;
      [|intros i j; unfold lowered; rewrite S, (Z.mul_comm (w i)), Nat.eqb_sym; now destruct (Nat.eqb_spec j i) as [->|]].
    revert C. apply (clean_below _ _ _ p q); try lia. intros i j _ _. unfold lowered.
    etransitivity; [apply Z.mul_div_le; lia|]. apply Z.mul_le_mono_nonneg_l; lia.
  Qed.

  Definition skip (j k : nat) := if (k <? j)%nat then k else S k.

  Lemma below_skip m : forall j f, (j <= m)%nat -> below (S m) f = f j + below m (fun k => f (skip j k)).
  Proof.
    induction m as [|m IH]; intros [|j] f J; try lia; rewrite below_S; auto.
    rewrite (IH j), (below_S m) by lia. rewrite (below_ext m (fun k => f (skip (S j) (S k))) (fun k => f (S (skip j k)))).
    - change (skip (S j) 0) with 0%nat. ring.
    - intros k _. unfold skip. change (S k <? S j)%nat with (k <? j)%nat. now destruct (k <? j)%nat.
  Qed.

  Definition complement (j : nat) (B : matrix) : matrix :=
    fun k l => (B j j * B (skip j k) (skip j l) - B j (skip j k) * B j (skip j l))%Z.

  Lemma clean_complement m B j : symmetric B -> (j <= m)%nat -> (0 <? B j j)%Z = true ->
    clean strict m (get (coprime m (complement j B))) -> clean strict (S m) B.
  Proof.
    intros Sy J A C x (X & (i & Hi & Xi) & V). to_reals A.
    apply clean_coprime in C; [|intros k l; unfold complement; rewrite (Sy (skip j k)); ring].
    set (y k := x (skip j k)). set (L := below m (fun k => IZR (B j (skip j k)) * y k)).
    set (P := bil m (fun k l => B (skip j k) (skip j l)) y y).
    assert (E : bil (S m) B x x = IZR (B j j) * x j * x j + 2 * x j * L + P).
    { unfold bil at 1, image. rewrite !(below_skip m j) by auto.
      rewrite (below_ext m (fun k => _ * below (S m) _)
        (fun k => x j * (IZR (B j (skip j k)) * y k) + y k * image m (fun k l => B (skip j k) (skip j l)) y k)).
      - unfold P, L, bil, below. rewrite sum_add, sum_scale. unfold y. ring.
      - intros k _. rewrite (below_skip m j), (Sy _ j) by auto. unfold image, y. ring. }
    assert (F : bil m (complement j B) y y = IZR (B j j) * P + -1 * (L * L)).
    { unfold P, L. rewrite !bil_double. unfold below. rewrite <- sum_square, <- !sum_scale, <- sum_add. apply sum_ext. intros.
      rewrite <- !sum_scale, <- sum_add. apply sum_ext. intros. unfold complement. push. ring. }
    pose proof (Rle_0_sqr (IZR (B j j) * x j + L)) as Sq. unfold Rsqr in Sq. rewrite E in V.
    apply (C y). repeat split.
    - intros k Hk. apply X. unfold skip. destruct (k <? j)%nat; lia.
    - destruct (nonzero_or m y) as [|Z]; auto. exfalso.
      assert (L0 : L = 0) by (apply below_zero; intros; rewrite Z; auto; ring). assert (P0 : P = 0) by now apply bil_zero.
      destruct (Nat.eq_dec i j) as [->|N].
      + assert (0 < x j * x j) by nra. rewrite L0, P0 in V. unfold low in V. destruct strict; nra.
      + apply Xi. rewrite <- (Z (if (i <? j)%nat then i else pred i)) by (destruct (Nat.ltb_spec i j); lia). unfold y, skip. f_equal.
        destruct (Nat.ltb_spec i j); [destruct (Nat.ltb_spec i j)|destruct (Nat.ltb_spec (pred i) j)]; lia.
    - rewrite F. unfold low in *. destruct strict; nra.
  Qed.

  (** Column k of twice the identity, with column i replaced by e_i + e_j. *)
  Definition vertex (i j k : nat) : sparse :=
    if (k =? i)%nat then {| support := [i; j]; value := fun r => if (r =? i)%nat || (r =? j)%nat then 1%Z else 0%Z |}
    else {| support := [k]; value := fun r => if (r =? k)%nat then 2%Z else 0%Z |}.
  Definition halved n (B : matrix) i j := coprime n (get (gram n B (map (vertex i j) (seq 0 n)))).

  Lemma clean_half n B i j x : symmetric B -> (i < n)%nat -> (j < n)%nat -> i <> j ->
    clean strict n (get (halved n B i j)) -> x i <= x j -> ~ bad strict n B x.
  Proof.
    intros S Hi Hj N C O (X & (r & Hr & Xr) & V). apply clean_coprime in C; auto.
    set (vs := map (vertex i j) (seq 0 n)) in *. assert (L : length vs = n) by (unfold vs; now rewrite map_length, seq_length).
    set (y k := (x k + x i * (delta i k - delta j k)) / 2).
    assert (E : forall r, (r < n)%nat -> combine_all vs y r = x r).
    { intros a Ha. unfold combine_all. rewrite L.
      transitivity (below n (fun k => delta a k * (2 * y k) + delta i k * (y k * (delta j a - delta i a)))).
      - apply below_ext. intros k Hk. unfold vs. rewrite nth_range by auto. unfold vertex, real, delta.
        destruct (Nat.eqb_spec k i); simpl; destruct (Nat.eqb_spec k a), (Nat.eqb_spec a i), (Nat.eqb_spec a j), (Nat.eqb_spec a k); simpl; try lia; ring.
      - unfold below. rewrite sum_add, !sum_delta by (apply seq_NoDup || now apply in_range).
        unfold y. rewrite delta_same, (delta_other j i) by auto. field. }
    apply (C y). repeat split.
    - intros k Hk. pose proof (X k Hk). unfold y, delta. destruct (Nat.eqb_spec k i), (Nat.eqb_spec k j); try subst k; try congruence; lra.
    - destruct (nonzero_or n y) as [|Z]; auto. destruct Xr. rewrite <- E by auto. apply below_zero. intros. rewrite Z; [ring|lia].
    - rewrite <- L at 1. rewrite gram_form, (bil_ext _ _ _ _ _ _ E E); auto.
      intros v I. apply in_map_iff in I as (k & <- & K). apply in_range in K. unfold vertex.
      destruct (k =? i)%nat; repeat split; simpl; repeat constructor; simpl; try lia; intros a A.
      + destruct (Nat.eqb_spec a i), (Nat.eqb_spec a j); simpl; lia.
      + destruct (Nat.eqb_spec a k); lia.
  Qed.

  Lemma clean_halves n B i j : symmetric B -> (i < n)%nat -> (j < n)%nat -> i <> j ->
    clean strict n (get (halved n B i j)) -> clean strict n (get (halved n B j i)) -> clean strict n B.
  Proof. intros S Hi Hj N A C x. destruct (Rle_lt_dec (x i) (x j)); [apply (clean_half n B i j)|apply (clean_half n B j i)]; auto; lra. Qed.
End Reductions.
