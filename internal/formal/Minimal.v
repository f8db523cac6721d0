(** Bad vectors of minimal support, and the moves that they do not allow. *)
From Copos Require Export Forms.

Section Minimal.
  Variables (strict : bool) (n : nat) (M : matrix).
  Notation q := (bil n M).

  Definition low (v : R) := if strict then v <= 0 else v < 0.
  Definition bad x := nonnegative n x /\ nonzero n x /\ low (q x x).
  Definition clean := forall x, ~ bad x.
  (** The support of d lies in that of x. *)
  Definition within (d x : vector) := forall i, (i < n)%nat -> x i = 0 -> d i = 0.
  Definition minimal x := bad x /\ forall y, bad y -> within y x -> within x y.

  Lemma low_le u v : u <= v -> low v -> low u.
  Proof. unfold low. destruct strict; lra. Qed.

  Lemma nonzero_or x : nonzero n x \/ forall i, (i < n)%nat -> x i = 0.
  Proof.
    destruct (search n (fun i => x i <> 0)) as [|H]; auto.
    - intros i. destruct (Req_dec (x i) 0); auto.
    - right. intros i Hi. destruct (Req_dec (x i) 0); auto. now destruct (H i Hi).
  Qed.

  Lemma least_support (f : vector -> vector) (P : vector -> Prop) :
    (forall x, ~ (P x /\ forall y, P y -> within (f y) (f x) -> within (f x) (f y))) -> forall x, ~ P x.
  Proof.
    intros H. assert (G : forall k (l : list nat) x, (length l < k)%nat ->
      (forall i, (i < n)%nat -> ~ In i l -> f x i = 0) -> ~ P x).
    { induction k as [|k IH]; intros l x Hl Z B; [lia|]. apply (H x). split; auto.
      intros y By W i Hi Y. destruct (in_dec Nat.eq_dec i l) as [In|]; auto. exfalso.
      apply (IH (remove Nat.eq_dec i l) y); auto.
      - pose proof (remove_length_lt Nat.eq_dec l i In). lia.
      - intros j Hj N. destruct (Nat.eq_dec j i) as [->|]; auto. apply W, Z; auto using in_in_remove. }
    intros x. apply (G _ (seq 0 n) x (Nat.lt_succ_diag_r _)). intros i Hi N. now destruct N; apply in_range.
  Qed.

  Lemma no_minimal_clean : (forall x, ~ minimal x) -> clean.
  Proof. exact (least_support (fun x => x) bad). Qed.

  (** The ratio test. *)
  Lemma first_zero x d i : nonnegative n x -> within d x -> (i < n)%nat -> 0 < x i -> x i + d i <= 0 ->
    exists t k, 0 < t <= 1 /\ nonnegative n (along x t d) /\ (k < n)%nat /\ 0 < x k /\ along x t d k = 0.
  Proof.
    intros X W Hi Xi Di. unfold along, nonnegative.
    assert (G : forall m, (m <= n)%nat -> exists t k, 0 < t <= 1 /\ (forall j, (j < m)%nat -> 0 <= x j + t * d j) /\
      (k < n)%nat /\ 0 < x k /\ x k + t * d k = 0); [|now apply G].
    induction m as [|m IH]; intros Hm.
    - exists (- x i / d i), i. assert (E : - x i / d i * d i = - x i) by (field; lra). repeat split; auto; try lia; nra.
    - destruct IH as (t & k & T & P & K); [lia|]. destruct (Rle_lt_dec 0 (x m + t * d m)) as [|N].
      + exists t, k. repeat split; try tauto. intros j Hj. destruct (Nat.eq_dec j m) as [->|]; auto. apply P. lia.
      + assert (0 < x m). { destruct (X m Hm) as [|E]; auto. rewrite (W m Hm), <- E in N; auto. lra. }
        assert (d m < 0) by nra. assert (E : - x m / d m * d m = - x m) by (field; lra).
        set (s := - x m / d m) in *. assert (0 < s < t) by nra. exists s, m. repeat split; auto; try lra.
        intros j Hj. destruct (Nat.eq_dec j m) as [->|]; [lra|].
        assert (0 <= x j + t * d j) by (apply P; lia). assert (0 <= x j) by (apply X; lia).
        destruct (Rle_lt_dec 0 (d j)); nra.
  Qed.

  Hypothesis S : symmetric M.

  Lemma walk x d i : minimal x -> within d x -> (i < n)%nat -> 0 < x i -> x i + d i <= 0 ->
    (forall t, 0 < t <= 1 -> 2 * q d x + t * q d d <= 0 /\ nonzero n (along x t d)) -> False.
  Proof.
    intros [(X & _ & L) Min] W Hi Xi Di H.
    destruct (first_zero x d i X W Hi Xi Di) as (t & k & T & P & Hk & Xk & Z). destruct (H t T) as [V N].
    assert (x k = 0); [|lra]. apply (Min (along x t d)); auto.
    - repeat split; auto. rewrite bil_along by auto. eapply low_le; [|exact L]. nra.
    - intros j Hj E. unfold along. rewrite E, (W j); auto. ring.
  Qed.

  (** No convex descent reaches the boundary. *)
  Lemma descend x d i : minimal x -> within d x -> (i < n)%nat -> 0 < x i -> x i + d i <= 0 ->
    2 * q d x + q d d <= 0 -> ~ low (q d d) -> False.
  Proof.
    intros Mx W Hi Xi Di V C. apply (walk x d i); auto. intros t T.
    destruct Mx as [(_ & _ & L) _]. unfold low in *. split; [destruct strict; nra|].
    destruct (nonzero_or (along x t d)) as [|Z]; auto. exfalso.
    assert (E : forall j, (j < n)%nat -> x j = times (- t) d j) by (intros j Hj; specialize (Z j Hj); unfold along, times in *; lra).
    rewrite (bil_ext _ _ _ _ _ _ E E), bil_times in L by auto. assert (0 < - t * - t) by nra. destruct strict; nra.
  Qed.

  Lemma within_times t d x : within d x -> within (times t d) x.
  Proof. intros W i Hi E. unfold times. rewrite W; auto. ring. Qed.

  Lemma positive_on x d i : minimal x -> within d x -> (i < n)%nat -> d i <> 0 -> 0 < x i.
  Proof. intros [[X _] _] W Hi D. destruct (X i Hi); auto. destruct D. apply W; auto. Qed.

  (** Lemma 1: the form is positive on each direction with both signs. *)
  Lemma mixed x d i j : minimal x -> within d x -> (i < n)%nat -> (j < n)%nat -> d i < 0 -> 0 < d j -> q d d <= 0 -> False.
  Proof.
    intros Mx. assert (G : forall d i j, within d x -> (i < n)%nat -> (j < n)%nat -> d i < 0 -> 0 < d j -> q d d <= 0 -> q d x <= 0 -> False).
    { clear d i j. intros d i j W Hi Hj Di Dj C V.
      assert (0 < x i) by (apply (positive_on x d); auto; lra). assert (0 < x j) by (apply (positive_on x d); auto; lra).
      assert (E : - x i / d i * d i = - x i) by (field; lra). set (s := - x i / d i) in *. assert (0 < s) by nra.
      apply (walk x (times s d) i); auto using within_times; [unfold times; lra|]. intros t T. split.
      - rewrite bil_times, bil_times_l by auto. assert (0 < t * (s * s)) by (apply Rmult_lt_0_compat; nra). nra.
      - exists j. split; auto. unfold along, times. assert (0 < s * d j) by nra. nra. }
    intros W Hi Hj Di Dj C. destruct (Rle_lt_dec (q d x) 0); [now apply (G d i j)|].
    apply (G (times (-1) d) j i); auto using within_times; rewrite ?bil_times, ?bil_times_l by auto; unfold times; lra.
  Qed.

  (** Case (a) of the drop rule. *)
  Lemma blocked_direction x d i j : minimal x -> within d x -> (i < n)%nat -> (j < n)%nat ->
    0 < x i -> d i <= 0 -> image n M d i = 0 -> 0 < d j -> q d d <= 0 -> False.
  Proof.
    intros Mx W Hi Hj Xi Di St Dj C.
    assert (D : nonnegative n d). { intros k Hk. destruct (Rle_lt_dec 0 (d k)); auto. destruct (mixed x d k j); auto. }
    assert (Z : d i = 0) by (specialize (D i Hi); lra). assert (Xj : 0 < x j) by (apply (positive_on x d); auto; lra).
    pose proof Mx as [(X & _) Min].
    assert (NL : ~ low (q d d)).
    { intros L. assert (x i = 0); [|lra]. apply (Min d); auto. repeat split; auto. exists j. split; auto. lra. }
    assert (F : q d d = 0) by (unfold low in NL; destruct strict; lra).
    destruct (Rle_lt_dec 0 (q d x)) as [V|V].
    - assert (E : x j / d j * d j = x j) by (field; lra). set (s := x j / d j) in *. assert (0 < s) by nra.
      apply (descend x (times (- s) d) j); auto using within_times; [unfold times; lra| |];
        rewrite bil_times, ?bil_times_l, F, Rmult_0_r by auto; [nra|now rewrite <- F].
    - set (u := along x (- x i) (delta i)).
      assert (U : q d u = q d x). { rewrite bil_sym by auto. unfold u. rewrite bil_along_l, bil_delta_l, St, bil_sym by auto. ring. }
      set (s := - (Rabs (q u u) + 1) / q d x). assert (E : s * q d x = - (Rabs (q u u) + 1)) by (unfold s; field; lra).
      pose proof (Rabs_pos (q u u)). pose proof (Rle_abs (q u u)). assert (0 < s) by nra.
      assert (N : q (along u s d) (along u s d) < 0) by (rewrite bil_along, U, F by auto; lra).
      assert (x i = 0); [|lra]. apply (Min (along u s d)); auto.
      + repeat split; [| |unfold low; destruct strict; lra].
        * intros k Hk. specialize (X k Hk). specialize (D k Hk). unfold u, along, delta. destruct (Nat.eqb_spec k i) as [->|]; nra.
        * destruct (nonzero_or (along u s d)) as [|K]; auto. rewrite bil_zero in N; auto. lra.
      + intros k Hk K. unfold u, along, delta. rewrite (W k Hk K). destruct (Nat.eqb_spec k i) as [->|]; lra.
      + unfold u, along. rewrite delta_same, Z. ring.
  Qed.

  (** The minimum along a convex direction keeps the support. *)
  Lemma to_minimum x d : minimal x -> within d x -> 0 < q d d ->
    let y := along x (- q d x / q d d) d in minimal y /\ forall i, (i < n)%nat -> 0 < x i -> 0 < y i.
  Proof.
    intros Mx W C. assert (E : - q d x / q d d * q d d = - q d x) by (field; lra). set (s := - q d x / q d d) in *. intros y.
    assert (V : q d x = - s * q d d) by lra. assert (0 <= s * s * q d d) by (apply Rmult_le_pos; nra).
    assert (P : forall i, (i < n)%nat -> 0 < x i -> 0 < y i).
    { intros i Hi Xi. destruct (Rlt_le_dec 0 (y i)) as [|Y]; auto. exfalso. unfold y, along in Y.
      assert (s <> 0) by (intros Z; rewrite Z in Y; lra). assert (0 < s * s * q d d) by (apply Rmult_lt_0_compat; nra).
      apply (descend x (times s d) i); auto using within_times; rewrite bil_times, ?bil_times_l, ?V by auto; [lra|].
      unfold low. destruct strict; lra. }
    assert (Wy : within y x) by (intros i Hi Z; unfold y, along; rewrite Z, (W i); auto; ring).
    destruct Mx as [(X & (k & Hk & K) & L) Min]. repeat split; auto.
    - intros i Hi. destruct (X i Hi); [left; auto|rewrite Wy; auto; lra].
    - exists k. split; auto. destruct (X k Hk) as [Xk|]; [specialize (P k Hk Xk)|]; lra.
    - unfold y. rewrite bil_along, V by auto. eapply low_le; [|exact L]. lra.
    - intros z B Wz i Hi Z. apply Wy, (Min z); auto. intros j Hj J. auto.
  Qed.
End Minimal.
