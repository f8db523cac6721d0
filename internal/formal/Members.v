(** Membership in N, PSD, H, DNN and S + N. *)
From Copos Require Export Trees Values.

Definition pairing n (A B : nat -> nat -> R) := below n (fun i => below n (fun j => A i j * B i j)).

(** Fejer's theorem, by peeling off the last row of a symmetric X. *)
Lemma form_last n X x : (forall i j, X i j = X j i) ->
  form (S n) X x = form n X x + 2 * x n * below n (fun i => X i n * x i) + x n * x n * X n n.
Proof.
  intros Sy. unfold form. rewrite !below_last, (below_ext n _ (fun i => below n (fun j => x i * X i j * x j) + x n * (X i n * x i))).
  - rewrite (below_ext n (fun j => x n * X n j * x j) (fun j => x n * (X j n * x j))) by (intros; rewrite Sy; ring).
    unfold below. rewrite sum_add, !sum_scale. ring.
  - intros. rewrite below_last. ring.
Qed.

Lemma form_ext n A B x y : (forall i j, (i < n)%nat -> (j < n)%nat -> A i j = B i j) -> (forall i, (i < n)%nat -> x i = y i) -> form n A x = form n B y.
Proof. intros E X. do 2 (apply below_ext; intros). now rewrite E, !X. Qed.

Lemma psd_last n X : (forall i j, X i j = X j i) -> psd (S n) X ->
  forall x t, 0 <= form n X x + 2 * t * below n (fun i => X i n * x i) + t * t * X n n.
Proof.
  intros Sy P x t. specialize (P (fun i => if (i <? n)%nat then x i else t)). rewrite form_last, Nat.ltb_irrefl in P by auto.
  rewrite (form_ext n X X _ x), (below_ext n _ (fun i => X i n * x i)) in P; auto; now intros i ->%Nat.ltb_lt.
Qed.

Lemma psd_prefix n A : psd (S n) A -> psd n A.
Proof.
  intros P x. specialize (P (fun i => if (i <? n)%nat then x i else 0)). unfold form in P. rewrite below_last, Nat.ltb_irrefl in P.
  rewrite (below_zero (S n)), Rplus_0_r in P by (intros; ring). eapply Rle_trans; [exact P|]. apply below_le. intros i ->%Nat.ltb_lt.
  rewrite below_last, Nat.ltb_irrefl, Rmult_0_r, Rplus_0_r. apply below_le. intros j ->%Nat.ltb_lt. lra.
Qed.

Lemma fejer n : forall X A, (forall i j, X i j = X j i) -> psd n X -> psd n A -> 0 <= pairing n A X.
Proof.
  induction n as [|n IH]; intros X A Sy PX PA; [unfold pairing, below; simpl; lra|]. pose proof (psd_last n X Sy PX) as L.
  assert (Z : form n X (fun _ => 0) = 0) by (do 2 (apply below_zero; intros); ring).
  assert (D : 0 <= X n n) by (specialize (L (fun _ => 0) 1); rewrite Z, below_zero in L by (intros; ring); lra).
  set (Y i j := X i j - / X n n * (X i n * X j n)).
  assert (Edge : forall i, (i < S n)%nat -> Y i n = 0).
  { intros i Hi. unfold Y. destruct (Req_dec (X n n) 0) as [E|]; [|now field]. destruct (Nat.eq_dec i n) as [->|]; [rewrite E; ring|].
    destruct (Req_dec (X i n) 0) as [->|N]; [ring|exfalso]. specialize (L (delta i) (- (form n X (delta i) + 1) / (2 * X i n))).
    rewrite (below_ext n _ (fun k => delta i k * X k n)) in L by (intros; ring). rewrite below_delta, E in L by lia.
    match type of L with 0 <= ?v => replace v with (-1) in L by now field end. lra. }
  assert (SY : forall i j, Y i j = Y j i) by (intros; unfold Y; rewrite (Sy i j); ring).
  assert (PY : psd n Y).
  { intros x. set (b := below n (fun i => X i n * x i)). replace (form n Y x) with (form n X x + - / X n n * (b * b)).
    - specialize (L x (- b * / X n n)). fold b in L. destruct (Req_dec (X n n) 0) as [E|]; [rewrite E, Rinv_0 in *; lra|].
      eapply Rle_trans; [exact L|]. right. now field.
    - unfold b, form, below. rewrite <- sum_square, <- sum_scale, <- sum_add. apply sum_ext. intros.
      rewrite <- sum_scale, <- sum_add. apply sum_ext. intros. unfold Y. ring. }
  replace (pairing (S n) A X) with (pairing (S n) A Y + / X n n * form (S n) A (fun i => X i n)).
  - apply Rplus_le_le_0_compat.
    + eapply Rle_trans; [apply (IH Y A); auto using psd_prefix|]. unfold pairing. rewrite below_last, (below_zero (S n)), Rplus_0_r.
      * apply below_le. intros. rewrite below_last, Edge by lia. lra.
      * intros. rewrite SY, Edge by auto. ring.
    + apply Rmult_le_pos; auto. destruct D as [D%Rinv_0_lt_compat| <-]; [|rewrite Rinv_0]; lra.
  - unfold pairing, form, below. rewrite <- sum_scale, <- sum_add. apply sum_ext. intros.
    rewrite <- sum_scale, <- sum_add. apply sum_ext. intros. unfold Y. ring.
Qed.

Section Members.
  Variables (h : hints) (n : nat) (T other : table) (d : Z) (x : nat -> Z).
  Notation M := (get T).

  Definition stripped : matrix := fun i j => if (i =? j)%nat then M i j else Z.min (M i j) 0.
  Definition no_negative (B : matrix) := all_pairs n (fun i j => 0 <=? B i j)%Z.
  Definition is_psd (B : matrix) := let G := tabulate n B in check_semidefinite false n G (propose_factor h G).

  Definition belongs (k : cone_name) : bool :=
    match k with
    | ConeN => no_negative M
    | ConePSD => is_psd M
    | ConeH => is_psd stripped
    | ConeDNN => no_negative M && is_psd M
    | ConeSPN => (0 <? d)%Z && no_negative (get other) && is_psd (fun i j => d * M i j - get other i j)%Z
    end.

  Definition excluded (k : cone_name) : bool :=
    match k with
    | ConeN | ConeDNN => negb (no_negative M)
    | ConePSD => (value_at n M x x <? 0)%Z
    | ConeH => (value_at n stripped x x <? 0)%Z
    | ConeSPN => (zbelow n (fun i => zbelow n (fun j => M i j * get other i j)) <? 0)%Z && no_negative (get other) && is_psd (get other)
    end.

  Lemma no_negative_spec B : no_negative B = true -> entrywise n (fun i j => IZR (B i j)).
  Proof. intros H i j Hi Hj. pose proof (all_pairs_spec _ _ H i j Hi Hj) as K. now to_reals K. Qed.

  Lemma is_psd_spec B s C : symmetric B -> is_psd B = true -> 0 < s ->
    (forall i j, (i < n)%nat -> (j < n)%nat -> IZR (B i j) = s * C i j) -> psd n C.
  Proof.
    intros Sy H%(check_semidefinite_sound false) P E y. destruct (H y) as [K _]. rewrite (bil_scaled _ _ s C) in K; [nra|].
    intros. rewrite get_tabulate; auto.
  Qed.

  Variables (s : R) (A : nat -> nat -> R).
  Hypotheses (P : 0 < s) (E : forall i j, (i < n)%nat -> (j < n)%nat -> IZR (M i j) = s * A i j).

  Lemma stripped_spec i j : (i < n)%nat -> (j < n)%nat -> IZR (stripped i j) = s * if (i =? j)%nat then A i j else Rmin (A i j) 0.
  Proof.
    intros Hi Hj. specialize (E i j Hi Hj). unfold stripped, Rmin. destruct (i =? j)%nat; auto.
    destruct (Z.min_spec (M i j) 0) as [[L%IZR_lt ->]|[L%IZR_le ->]], (Rle_dec (A i j) 0); nra.
  Qed.

  Lemma belongs_sound k : belongs k = true -> member_of k n A.
  Proof.
    assert (N : no_negative M = true -> entrywise n A).
    { intros H i j Hi Hj. pose proof (no_negative_spec _ H i j Hi Hj) as K. cbv beta in K. rewrite E in K by auto. nra. }
    destruct k; simpl; intros H; split_checks; eauto using is_psd_spec.
    - apply (is_psd_spec stripped s); auto using stripped_spec. intros i j. unfold stripped. now rewrite Nat.eqb_sym, (get_symmetric T).
    - to_reals H. assert (Q : 0 < IZR d * s) by nra. exists (fun i j => IZR (get other i j) * / (IZR d * s)). split.
      + intros i j Hi Hj. apply Rmult_le_pos; [now apply no_negative_spec|]. left. now apply Rinv_0_lt_compat.
      + eapply is_psd_spec; [|exact H0|exact Q|]; intros i j; [now rewrite (get_symmetric T), (get_symmetric other)|].
        intros. cbv beta. push. rewrite E by auto. field. lra.
  Qed.

  Lemma excluded_sound k : excluded k = true -> ~ member_of k n A.
  Proof.
    assert (N : negb (no_negative M) = true -> ~ entrywise n A).
    { intros H%negb_true_iff K. rewrite <- not_true_iff_false in H. apply H, forallb_forall. intros i Hi%in_range. apply forallb_forall.
      intros j Hj%in_range. apply Z.leb_le, le_IZR. rewrite E by auto. specialize (K i j Hi Hj). nra. }
    destruct k; simpl; intros H K; try (now apply N).
    - to_reals H. rewrite value_at_spec, (bil_scaled _ _ s A) in H by auto. specialize (K (embed x)). nra.
    - to_reals H. rewrite value_at_spec, (bil_scaled _ _ _ _ _ stripped_spec) in H. specialize (K (embed x)). nra.
    - destruct K as (B & PB & PS). split_checks. to_reals H. set (X i j := IZR (get other i j)).
      assert (F : 0 <= pairing n (fun i j => A i j - B i j) X).
      { apply fejer; auto; [intros; unfold X; now rewrite get_symmetric|]. apply (is_psd_spec (get other) 1); auto; [lra|]. intros. unfold X. ring. }
      apply (Rlt_not_le _ _ H). eapply Rle_trans; [apply (Rmult_le_pos s _ (Rlt_le _ _ P) F)|].
      unfold pairing, zbelow, below. rewrite IZR_zsum, <- sum_scale. apply below_le. intros i Hi. rewrite IZR_zsum, <- sum_scale. apply below_le. intros j Hj.
      rewrite mult_IZR, E by auto. pose proof (Rmult_le_pos _ _ (PB i j Hi Hj) (no_negative_spec _ H1 i j Hi Hj)). unfold X. cbv beta in *. nra.
  Qed.
End Members.
