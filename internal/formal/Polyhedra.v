(** From the rows and the objective of the statement to a homogeneous cone and form. The last coordinate is t. *)
From Coq Require Import QArith Qreals.
From Copos Require Export Cones.
Open Scope R_scope.

Lemma Q2R_inject z : Q2R (inject_Z z) = IZR z.
Proof. unfold Q2R. simpl. lra. Qed.

Lemma Qle_real a b : Qle_bool a b = true -> Q2R a <= Q2R b.
Proof. now intros H%Qle_bool_iff%Qle_Rle. Qed.

Lemma below_last n f : below (S n) f = below n f + f n.
Proof.
  unfold below. rewrite seq_S. simpl. induction (seq 0 n); simpl; lra.
Qed.

Definition qbelow n (f : nat -> Q) : Q := fold_right (fun i s => f i + s)%Q 0%Q (seq 0 n).

Lemma Q2R_qbelow n f : Q2R (qbelow n f) = below n (fun i => Q2R (f i)).
Proof. unfold qbelow, below. induction (seq 0 n) as [|i l IH]; simpl; [apply (Q2R_inject 0)|now rewrite Q2R_plus, IH]. Qed.

Section Polyhedra.
  Variables (n : nat) (rows : list row).

  Definition level (r : row) (x : vector) := below n (fun i => Q2R (coefficient r i) * x i).

  (** The rows, with their sides times t. *)
  Definition meets_at (t : R) (x : vector) := forall r, In r rows ->
    (forall l, lower r = Some l -> Q2R l * t <= level r x) /\ (forall u, upper r = Some u -> level r x <= Q2R u * t).

  Definition contains (t : Z) (x : nat -> Z) : bool :=
    forallb (fun r => let v := qbelow n (fun i => coefficient r i * inject_Z (x i))%Q in
      match lower r with Some l => Qle_bool (l * inject_Z t) v | None => true end &&
      match upper r with Some u => Qle_bool v (u * inject_Z t) | None => true end) rows.

  Lemma contains_sound t x : contains t x = true -> meets_at (IZR t) (fun i => IZR (x i)).
  Proof.
    intros H r I. eapply forallb_forall in H; eauto. apply andb_prop in H as [L U].
    assert (E : Q2R (qbelow n (fun i => coefficient r i * inject_Z (x i))%Q) = level r (fun i => IZR (x i))).
    { rewrite Q2R_qbelow. apply below_ext. intros. now rewrite Q2R_mult, Q2R_inject. }
    split; intros s Side; rewrite Side in *; [apply Qle_real in L as K|apply Qle_real in U as K]; now rewrite E, Q2R_mult, Q2R_inject in K.
  Qed.

  Lemma meets_ray t x s d : 0 < t -> 0 <= s -> meets_at t x -> meets_at 0 d -> meets n rows (times (/ t) (along x s d)).
  Proof.
    intros T%Rinv_0_lt_compat P X D r I v. destruct (X r I) as [XL XU], (D r I) as [DL DU].
    assert (E : v = / t * (level r x + s * level r d)).
    { unfold v, level, below, times, along. rewrite <- sum_scale, <- sum_add, <- sum_scale. apply sum_ext. intros. ring. }
    assert (O : / t * t = 1) by (apply Rinv_l; intros ->; rewrite Rinv_0 in T; lra). rewrite E.
    split; intros b B; [specialize (XL b B); specialize (DL b B)|specialize (XU b B); specialize (DU b B)];
      replace (Q2R b) with (/ t * (Q2R b * t)) by (rewrite (Rmult_comm (Q2R b)), <- Rmult_assoc, O; ring); apply Rmult_le_compat_l; nra.
  Qed.

  (** A reason for a form: it is a multiple of a side of a row, or of t. *)
  Inductive reason := OfRow (place : nat) (multiple : Q) | OfT.

  Definition follows (g : ints) (why : reason) : bool :=
    match why with
    | OfT => all_below n (fun i => nth i g 0 =? 0)%Z && (0 <=? nth n g 0)%Z
    | OfRow place c =>
      match nth_error rows place with
      | None => false
      | Some r =>
        all_below n (fun i => Qeq_bool (inject_Z (nth i g 0%Z)) (c * coefficient r i)) &&
        match (if Qle_bool 0 c then lower r else upper r) with
        | Some side => Qeq_bool (inject_Z (nth n g 0%Z)) (- (c * side))
        | None => false
        end
      end
    end.

  Lemma follows_sound g why x : follows g why = true -> meets n rows x -> 0 <= lin n g x + re g n.
  Proof.
    destruct why as [place c|]; simpl; intros H X.
    - destruct (nth_error rows place) as [r|] eqn:I; [|easy]. apply nth_error_In, X in I as [L U]. apply andb_prop in H as [A B].
      assert (E : lin n g x = Q2R c * level r x).
      { unfold lin, level, below. rewrite <- sum_scale. apply below_ext. intros i Hi.
        pose proof (all_below_spec _ _ A i Hi) as K%Qeq_bool_eq%Qeq_eqR. rewrite Q2R_inject, Q2R_mult in K. unfold re. rewrite K. ring. }
      assert (Sign : if Qle_bool 0 c then 0 <= Q2R c else Q2R c < 0).
      { rewrite <- (Q2R_inject 0). destruct (Qle_bool 0 c) eqn:C; [now apply Qle_real|]. apply Qlt_Rlt, Qnot_le_lt. intros K%Qle_bool_iff.
        change (inject_Z 0) with 0%Q in K. congruence. }
      destruct (Qle_bool 0 c); [destruct (lower r) as [s|]; [specialize (L s eq_refl)|]|destruct (upper r) as [s|]; [specialize (U s eq_refl)|]];
        try easy; apply Qeq_bool_eq, Qeq_eqR in B; rewrite Q2R_inject, Q2R_opp, Q2R_mult in B; unfold re; rewrite E, B; unfold level; nra.
    - apply andb_prop in H as [A B]. to_reals B. unfold lin. rewrite below_zero; [unfold re; lra|].
      intros i Hi. pose proof (all_below_spec _ _ A i Hi) as K. to_reals K. unfold re. rewrite K. ring.
  Qed.

  (** The forms and the equations of a root, with their reasons. An equation has one for each sign. *)
  Record description := { given_forms : list (ints * reason); given_equations : list (ints * reason * reason) }.

  Definition describes (order : nat) (d : description) : bool :=
    let fits (g : ints) := (length g <=? order)%nat in
    forallb (fun e => fits (fst e) && follows (fst e) (snd e)) (given_forms d) &&
    forallb (fun e => let h := fst (fst e) in fits h && follows h (snd (fst e)) && follows (opposite (S n) h) (snd e)) (given_equations d).

  Definition root_of (order : nat) (d : description) :=
    cone_root order (map fst (given_forms d)) (map (fun e => fst (fst e)) (given_equations d)).

  Definition extended (x : vector) : vector := fun i => if (i <? n)%nat then x i else 1.

  Lemma extended_below x i : (i < n)%nat -> extended x i = x i.
  Proof. unfold extended. now intros ->%Nat.ltb_lt. Qed.

  Lemma extended_last x : extended x n = 1.
  Proof. unfold extended. now rewrite Nat.ltb_irrefl. Qed.

  Lemma lin_extended g x : lin (S n) g (extended x) = lin n g x + re g n.
  Proof.
    unfold lin. rewrite below_last, extended_last, Rmult_1_r. f_equal. apply below_ext. intros. now rewrite extended_below.
  Qed.

  Lemma described_sound strict order M d x : order = n \/ order = S n -> describes order d = true ->
    cone_closed strict order M (root_of order d) -> meets n rows x ->
    nonzero order (extended x) -> ~ low strict (bil order M (extended x) (extended x)).
  Proof.
    intros O [F E]%andb_prop C X.
    assert (L : forall g, (length g <=? order)%nat = true -> lin order g (extended x) = lin n g x + re g n).
    { intros g G%Nat.leb_le. rewrite <- lin_extended. destruct O as [-> | ->]; auto.
      unfold lin at 2. rewrite below_last. unfold re at 2. rewrite nth_overflow by auto. unfold lin. ring. }
    apply (root_sound _ _ _ _ _ _ C).
    - intros g (e & <- & I)%in_map_iff. eapply forallb_forall in F; eauto. apply andb_prop in F as [G F].
      rewrite L by auto. eapply follows_sound; eauto.
    - intros g (e & <- & I)%in_map_iff. eapply forallb_forall in E; eauto. apply andb_prop in E as [[G A]%andb_prop B].
      eapply follows_sound in A, B; eauto. rewrite <- lin_extended, lin_opposite, lin_extended in B. rewrite L by auto. lra.
  Qed.
End Polyhedra.

(** The matrix of s times the objective, less bound times t^2. *)
Definition homogeneous n (p : program) (s bound : Q) (i j : nat) : Q :=
  if (i <? n)%nat then (s * (if (j <? n)%nat then hessian p i j else slope p i) * (1 # 2))%Q
  else if (j <? n)%nat then (s * slope p j * (1 # 2))%Q else (s * constant p - bound)%Q.

Lemma homogeneous_form n p s bound x : x n = 1 ->
  form (S n) (reals (homogeneous n p s bound)) x =
  Q2R s * (form n (reals (hessian p)) x / 2 + below n (fun i => Q2R (slope p i) * x i) + Q2R (constant p)) - Q2R bound.
Proof.
  intros T. assert (Half : Q2R (1 # 2) = / 2) by (unfold Q2R; simpl; lra). unfold form, reals. rewrite !below_last.
  rewrite (below_ext n (fun i => below (S n) _)
    (fun i => Q2R s / 2 * below n (fun j => x i * Q2R (hessian p i j) * x j) + Q2R s / 2 * (Q2R (slope p i) * x i))).
  - rewrite (below_ext n (fun j => x n * _ * x j) (fun j => Q2R s / 2 * (Q2R (slope p j) * x j))).
    + unfold homogeneous, below. rewrite Nat.ltb_irrefl, sum_add, !sum_scale, Q2R_minus, Q2R_mult, T. field.
    + intros j J%Nat.ltb_lt. unfold homogeneous. rewrite Nat.ltb_irrefl, J, !Q2R_mult, Half, T. field.
  - intros i I%Nat.ltb_lt. rewrite below_last. unfold homogeneous. rewrite I, Nat.ltb_irrefl, !Q2R_mult, Half, T. f_equal; [|field].
    unfold below. rewrite <- sum_scale. apply below_ext. intros j ->%Nat.ltb_lt. rewrite !Q2R_mult, Half. field.
Qed.
