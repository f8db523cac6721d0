(** The rules that pass to another matrix. *)
From Copos Require Export Minimal Definite.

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

  Definition minor (p : nat) (B : matrix) : matrix := fun k l => B (skip p k) (skip p l).

  Lemma clean_minor m B p x : (p <= m)%nat -> clean strict m (minor p B) -> x p = 0 -> ~ bad strict (S m) B x.
  Proof.
    intros P C Z (X & (i & Hi & Xi) & V). apply (C (fun k => x (skip p k))). repeat split.
    - intros k Hk. apply X. unfold skip. destruct (k <? p)%nat; lia.
    - assert (i <> p) by congruence. destruct (Nat.ltb_spec i p).
      + exists i. unfold skip. destruct (Nat.ltb_spec i p); split; auto; lia.
      + exists (pred i). unfold skip. destruct (Nat.ltb_spec (pred i) p); [lia|]. replace (S (pred i)) with i by lia. split; auto; lia.
    - replace (bil m _ _ _) with (bil (S m) B x x); auto. unfold bil. rewrite (below_skip m p), Z, Rmult_0_l, Rplus_0_l by auto.
      apply below_ext. intros k _. f_equal. unfold image, minor. rewrite (below_skip m p), Z by auto. ring.
  Qed.

  (** Row p is at least a positive multiple of row q. *)
  Definition outweighs n (B : matrix) p q : bool :=
    (0 <? B p q)%Z && (0 <? B q q)%Z && all_below n (fun k => B p q * B k q <=? B q q * B k p)%Z.

  Lemma clean_merged m B p q : symmetric B -> (p <= m)%nat -> (q <= m)%nat -> p <> q -> outweighs (S m) B p q = true ->
    clean strict m (get (coprime m (minor p B))) -> clean strict (S m) B.
  Proof.
    intros Sy P Q N [[A D]%andb_prop W]%andb_prop C x (X & (i & Hi & Xi) & V). to_reals A. to_reals D.
    apply clean_coprime in C; [|intros k l; apply Sy].
    set (r := IZR (B p q) / IZR (B q q)). assert (R0 : 0 < r) by now apply Rdiv_lt_0_compat.
    set (d := along (delta p) (- r) (delta q)). set (y := along x (- x p) d).
    assert (Xp : 0 <= x p) by (apply X; lia). assert (Xq : 0 <= x q) by (apply X; lia).
    assert (Y : nonnegative (S m) y).
    { intros k Hk. pose proof (X k Hk). unfold y, d, along, delta. destruct (Nat.eqb_spec k p), (Nat.eqb_spec k q); try subst k; try congruence; nra. }
    assert (G : forall z, nonnegative (S m) z -> 0 <= bil (S m) B d z).
    { intros z Hz. rewrite bil_sym by auto. rewrite <- (below_zero (S m) (fun _ => 0)) by auto. apply below_le. intros k Hk.
      apply Rmult_le_pos; auto. rewrite <- bil_delta_l, bil_sym by auto. unfold d. rewrite bil_along_l, !bil_deltas, (Sy p), (Sy q) by lia.
      pose proof (all_below_spec _ _ W k Hk) as E. cbv beta in E. to_reals E. rewrite !mult_IZR in E.
      assert (r * IZR (B q q) = IZR (B p q)) as F by (unfold r; field; lra). rewrite <- F in E. nra. }
    apply (clean_minor m B p y); auto; [unfold y, d, along; rewrite delta_same, delta_other by auto; ring|]. repeat split; auto.
    - destruct (Req_dec (x p) 0) as [Z|Z]; [exists i; split; auto; unfold y, along; rewrite Z; lra|].
      exists q. split; [lia|]. unfold y, d, along. rewrite delta_same, delta_other by auto. assert (0 < x p) by lra. nra.
    - assert (bil (S m) B y y = bil (S m) B x x - x p * (bil (S m) B d x + bil (S m) B d y)) as ->.
      { rewrite (bil_sym _ _ Sy d y). unfold y. rewrite bil_along, bil_along_l, (bil_sym _ _ Sy x d) by auto. ring. }
      pose proof (G x X). pose proof (G y Y). unfold low in *. destruct strict; nra.
  Qed.

  (** Index i stands for index (place i) of a matrix L of order k, or for none. What is left is den * B less that. *)
  Definition placed (k i : nat) : sparse :=
    if (i <? k)%nat then {| support := [i]; value := fun r => if (r =? i)%nat then 1%Z else 0%Z |} else nothing.
  Definition peeled n (B : matrix) (den : Z) k (L : matrix) (place : nat -> nat) : table :=
    let G := gram k L (map (fun i => placed k (place i)) (seq 0 n)) in tabulate n (fun i j => den * B i j - get G i j)%Z.

  Lemma clean_peeled n B den k L place : symmetric B -> symmetric L -> (0 <? den)%Z = true ->
    semidefinite strict n (get (peeled n B den k L place)) -> clean strict k (get (coprime k L)) -> clean strict n B.
  Proof.
    intros SB SL D P C x (X & N & V). to_reals D. apply clean_coprime in C; auto. unfold peeled in P. cbv zeta in P.
    set (vs := map _ (seq 0 n)) in P. assert (Len : length vs = n) by (unfold vs; now rewrite map_length, seq_length).
    assert (G : 0 <= bil n (get (gram k L vs)) x x).
    { rewrite <- Len at 1. rewrite gram_form; auto.
      - destruct (nonzero_or k (combine_all vs x)) as [Y|Y]; [|rewrite bil_zero; auto; lra].
        apply Rnot_lt_le. intros Low. apply (C (combine_all vs x)). repeat split; auto; [|unfold low; destruct strict; lra].
        intros r _. unfold combine_all. rewrite Len, <- (below_zero n (fun _ => 0)) by auto. apply below_le. intros i Hi.
        apply Rmult_le_pos; auto. unfold vs. rewrite nth_range by auto. unfold placed, real.
        destruct (place i <? k)%nat; simpl; [destruct (r =? place i)%nat|]; lra.
      - intros v (i & <- & _)%in_map_iff. unfold placed.
        destruct (Nat.ltb_spec (place i) k); repeat split; simpl; repeat constructor; simpl; try lia.
        intros a A. destruct (Nat.eqb_spec a (place i)); lia. }
    destruct (P x) as [P1 P2].
    replace (bil n (get (tabulate _ _)) x x) with (IZR den * bil n B x x + -1 * bil n (get (gram k L vs)) x x) in P1, P2.
    - unfold low in V. destruct strict; [specialize (P2 eq_refl N)|]; nra.
    - rewrite !bil_double. unfold below. rewrite <- !sum_scale, <- sum_add. apply below_ext. intros i Hi.
      rewrite <- !sum_scale, <- sum_add. apply below_ext. intros j Hj.
      rewrite get_tabulate; auto; [push; ring|]. intros a b. now rewrite SB, get_symmetric.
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
