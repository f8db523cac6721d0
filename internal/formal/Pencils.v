(** Linear programs over the cone: weak duality, and points that a tree shows feasible. *)
From Coq Require Import QArith Qreals.
From Copos Require Export Trees Values.
Open Scope R_scope.

(** A term is weight * xx' in a block, where x is zero outside the listed indices. *)
Record dual_term := { in_block : nat; weight : Q; nonzeros : list (nat * Z) }.

(** A y, and for each block a positive multiple of its matrix in integers, with a tree. *)
Record place := { coordinates : nat -> Q; trees : list (Q * table * script) }.

Definition qsum {T} (l : list T) (f : T -> Q) : Q := fold_right (fun a s => Qred (f a + s)) 0%Q l.

Lemma Q2R_0 : Q2R 0 = 0.
Proof. apply (Q2R_inject 0). Qed.

Lemma Q2R_qsum {T} (l : list T) f : Q2R (qsum l f) = sum l (fun a => Q2R (f a)).
Proof. induction l as [|a l IH]; [apply Q2R_0|]. cbn [qsum fold_right sum]. now rewrite (Qeq_eqR _ _ (Qred_correct _)), Q2R_plus, <- IH. Qed.

Lemma Qle_false a b : Qle_bool a b = false -> Q2R b < Q2R a.
Proof. intros H. apply Qlt_Rlt, Qnot_le_lt. intros K%Qle_bool_iff. congruence. Qed.

Section Pencils.
  Variables (n : nat) (h : hints) (blocks : list pencil).

  Definition at_place (b : pencil) (t : R) (y : vector) i j := below n (fun k => y k * Q2R (direction b k i j)) - t * Q2R (offset b i j).
  Definition fits (t : R) (y : vector) := forall b x, In b blocks -> nonnegative (size b) x -> 0 <= form (size b) (at_place b t y) x.

  Lemma fits_feasible y : fits 1 y <-> feasible n blocks y.
  Proof.
    split; [intros H b I x X|intros H b x I X]; (eapply Rle_trans; [apply (H b); eauto|]);
      do 2 (apply below_le; intros); unfold at_place; lra.
  Qed.

  Definition no_block := {| size := 0; offset := fun _ _ => 0%Q; direction := fun _ _ _ => 0%Q |}.
  Definition block_of (t : dual_term) := nth (in_block t) blocks no_block.
  Definition term_value (F : pencil -> nat -> nat -> Q) (t : dual_term) : Q :=
    let B := F (block_of t) in
    (weight t * qsum (nonzeros t) (fun u => qsum (nonzeros t) (fun v => inject_Z (snd u * snd v) * B (fst u) (fst v))))%Q.
  Definition is_term (t : dual_term) :=
    (in_block t <? length blocks)%nat && Qle_bool 0 (weight t) && forallb (fun u => (fst u <? size (block_of t))%nat && (0 <=? snd u)%Z) (nonzeros t).
  Definition is_dual (ts : list dual_term) (c : nat -> Q) :=
    forallb is_term ts && all_below n (fun k => Qeq_bool (qsum ts (term_value (fun b => direction b k))) (c k)).

  Definition bounds_below ts c (bound : Q) := is_dual ts c && Qle_bool bound (qsum ts (term_value offset)).
  Definition refutes ts := is_dual ts (fun _ => 0%Q) && negb (Qle_bool (qsum ts (term_value offset)) 0).

  Lemma gather m (l : list (nat * Z)) f : (forall u, In u l -> (fst u < m)%nat) ->
    below m (fun i => sum l (fun u => delta (fst u) i * IZR (snd u)) * f i) = sum l (fun u => IZR (snd u) * f (fst u)).
  Proof.
    intros H. erewrite below_ext by (intros; symmetry; apply sum_scale_r). unfold below. rewrite sum_swap. apply sum_ext. intros u I.
    rewrite <- (below_delta m (fst u) (fun i => IZR (snd u) * f i)) by auto. apply below_ext. intros. ring.
  Qed.

  Lemma term_sound t y : is_term t = true -> fits 1 y ->
    Q2R (term_value offset t) <= below n (fun k => Q2R (term_value (fun b => direction b k) t) * y k).
  Proof.
    intros [[B%Nat.ltb_lt W%Qle_real]%andb_prop V]%andb_prop F. rewrite forallb_forall in V. rewrite Q2R_0 in W. set (b := block_of t) in *.
    assert (In_ : forall u, In u (nonzeros t) -> (fst u < size b)%nat) by now intros u [?%Nat.ltb_lt _]%V%andb_prop.
    set (x i := sum (nonzeros t) (fun u => delta (fst u) i * IZR (snd u))).
    assert (X : nonnegative (size b) x).
    { intros i _. apply sum_nonneg. intros u [_ K]%V%andb_prop. to_reals K. unfold delta. destruct (i =? fst u)%nat; lra. }
    assert (E : forall G, Q2R (term_value G t) = Q2R (weight t) * form (size b) (reals (G b)) x).
    { intros G. unfold term_value, form. fold b. rewrite Q2R_mult, Q2R_qsum. f_equal.
      rewrite (below_ext _ _ (fun i => x i * below (size b) (fun j => x j * reals (G b) i j))).
      - unfold x. rewrite gather by auto. apply sum_ext. intros u _. rewrite gather, Q2R_qsum, <- sum_scale by auto. apply sum_ext. intros.
        rewrite Q2R_mult, Q2R_inject, mult_IZR. unfold reals. ring.
      - intros. unfold below. rewrite <- sum_scale. apply sum_ext. intros. ring. }
    specialize (F b x (nth_In _ _ B) X). apply (Rmult_le_pos _ _ W) in F. rewrite E.
    rewrite (below_ext _ _ (fun k => Q2R (weight t) * (form (size b) (reals (direction b k)) x * y k))) by (intros; rewrite E; ring).
    unfold below at 1. rewrite sum_scale.
    replace (sum (seq 0 n) _) with (form (size b) (at_place b 1 y) x + form (size b) (reals (offset b)) x); [lra|].
    unfold form, below. erewrite (sum_ext (seq 0 n)) by (intros; symmetry; apply sum_scale_r). rewrite (sum_swap (seq 0 n)), <- sum_add. apply sum_ext. intros i _.
    erewrite (sum_ext (seq 0 n)) by (intros; symmetry; apply sum_scale_r). rewrite (sum_swap (seq 0 n)), <- sum_add. apply sum_ext. intros j _.
    unfold at_place, reals, below. rewrite (sum_ext _ (fun k => _ * _ * _ * y k) (fun k => x i * x j * (y k * Q2R (direction b k i j)))), sum_scale by (intros; ring). ring.
  Qed.

  Lemma dual_sound ts c y : is_dual ts c = true -> feasible n blocks y -> Q2R (qsum ts (term_value offset)) <= cost n c y.
  Proof.
    intros [T E]%andb_prop F%fits_feasible. rewrite forallb_forall in T. rewrite Q2R_qsum.
    eapply Rle_trans; [apply sum_le; intros t I; apply term_sound; eauto|]. unfold cost, below. rewrite sum_swap. apply below_le. intros k K.
    pose proof (all_below_spec _ _ E k K) as <-%Qeq_bool_eq%Qeq_eqR. rewrite Q2R_qsum, sum_scale_r. lra.
  Qed.

  Lemma bounds_below_sound ts c bound y : bounds_below ts c bound = true -> feasible n blocks y -> Q2R bound <= cost n c y.
  Proof. intros [D B%Qle_real]%andb_prop F. pose proof (dual_sound _ _ _ D F). lra. Qed.

  Lemma refutes_sound ts y : refutes ts = true -> ~ feasible n blocks y.
  Proof.
    intros [D B%negb_true_iff%Qle_false]%andb_prop F. pose proof (dual_sound _ _ _ D F) as K.
    unfold cost in K. rewrite Q2R_0 in *. rewrite below_zero in K by (intros; ring). lra.
  Qed.

  Definition combination (b : pencil) (t : Q) (y : nat -> Q) i j := (qsum (seq 0 n) (fun k => y k * direction b k i j) - t * offset b i j)%Q.

  Definition block_holds (t : Q) (y : nat -> Q) (b : pencil) (proof : Q * table * script) :=
    let '(s, T, steps) := proof in
    negb (Qle_bool s 0) && all_pairs (size b) (fun i j => Qeq_bool (inject_Z (get T i j)) (s * combination b t y i j)) &&
    proves h false (root (size b) T) steps.

  Definition lies_in (t : Q) (p : place) :=
    (length (trees p) =? length blocks)%nat && forallb (fun e => block_holds t (coordinates p) (fst e) (snd e)) (combine blocks (trees p)).
  Definition price (c : nat -> Q) (p : place) := qsum (seq 0 n) (fun k => c k * coordinates p k)%Q.
  Definition located (p : place) : vector := fun k => Q2R (coordinates p k).

  Lemma price_spec c p : Q2R (price c p) = cost n c (located p).
  Proof. unfold price. rewrite Q2R_qsum. apply sum_ext. intros. apply Q2R_mult. Qed.

  Lemma lies_in_fits t p : lies_in t p = true -> fits (Q2R t) (located p).
  Proof.
    intros [L%Nat.eqb_eq H]%andb_prop b x I X. rewrite forallb_forall in H. destruct (In_nth _ _ no_block I) as (k & K & <-).
    assert (J : In (nth k (combine blocks (trees p)) (no_block, (0%Q, [], {| most_steps := 0; step_at := fun _ _ => None |}))) (combine blocks (trees p))) by (apply nth_In; rewrite combine_length; lia).
    apply H in J. rewrite combine_nth in J by auto. cbn [fst snd] in J. match type of J with block_holds _ _ _ ?e = _ => destruct e as [[s T] steps] end. set (b := nth k blocks no_block) in *.
    apply andb_prop in J as [[P%negb_true_iff%Qle_false E]%andb_prop C%proves_holds]. rewrite Q2R_0 in P.
    assert (W : 0 <= bil (size b) (get T) x x).
    { destruct (nonzero_or (size b) x) as [N|Z]; [|rewrite bil_zero by auto; lra]. apply Rnot_lt_le. intros Low. now apply (root_clean _ _ _ C x). }
    rewrite (bil_scaled _ _ (Q2R s) (at_place b (Q2R t) (located p))) in W; [nra|]. intros i j Hi Hj.
    pose proof (all_pairs_spec _ _ E i j Hi Hj) as Q%Qeq_bool_eq%Qeq_eqR. unfold combination in Q.
    rewrite Q2R_inject, Q2R_mult, Q2R_minus, Q2R_mult, Q2R_qsum in Q. rewrite Q. unfold at_place. do 2 f_equal. apply sum_ext. intros. apply Q2R_mult.
  Qed.

  Lemma lies_in_feasible p : lies_in 1 p = true -> feasible n blocks (located p).
  Proof. intros H%lies_in_fits. change 1%Q with (inject_Z 1) in H. rewrite Q2R_inject in H. now apply fits_feasible. Qed.

  Lemma falls_along c p d v : lies_in 1 p = true -> lies_in 0 d = true -> Qle_bool 0 (price c d) = false ->
    exists y, feasible n blocks y /\ cost n c y < v.
  Proof.
    intros P%lies_in_feasible%fits_feasible D%lies_in_fits F%Qle_false. rewrite price_spec, Q2R_0 in *.
    set (a := cost n c (located p)). set (s := (Rabs (a - v) + 1) / - cost n c (located d)).
    assert (E : s * - cost n c (located d) = Rabs (a - v) + 1) by (unfold s; field; lra). pose proof (Rle_abs (a - v)). pose proof (Rabs_pos (a - v)).
    exists (along (located p) s (located d)). split.
    - apply fits_feasible. intros b x I X. specialize (P b x I X). specialize (D b x I X).
      replace (form _ _ x) with (form (size b) (at_place b 1 (located p)) x + s * form (size b) (at_place b 0 (located d)) x); [assert (0 < s) by nra; nra|].
      unfold form, below. do 2 (rewrite <- sum_scale, <- sum_add; apply sum_ext; intros). unfold at_place, along, below.
      rewrite (sum_ext _ (fun k => (_ + _) * _) (fun k => located p k * Q2R (direction b k a0 a1) + s * (located d k * Q2R (direction b k a0 a1)))), sum_add, sum_scale by (intros; ring). ring.
    - replace (cost n c _) with (a + s * cost n c (located d)); [lra|].
      unfold a, cost, below, along. rewrite <- sum_scale, <- sum_add. apply sum_ext. intros. ring.
  Qed.
End Pencils.
