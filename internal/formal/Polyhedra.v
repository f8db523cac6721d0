(** From the rows of a cone in the statement to the root of its tree. *)
From Coq Require Import QArith Qreals.
From Copos Require Export Cones.
Open Scope R_scope.

Lemma Q2R_inject z : Q2R (inject_Z z) = IZR z.
Proof. unfold Q2R. simpl. lra. Qed.

Lemma Qle_real a b : Qle_bool a b = true -> Q2R a <= Q2R b.
Proof. now intros H%Qle_bool_iff%Qle_Rle. Qed.

Lemma below_last n f : below (S n) f = below n f + f n.
Proof. unfold below. rewrite seq_S. simpl. induction (seq 0 n); simpl; lra. Qed.

Definition qbelow n (f : nat -> Q) : Q := fold_right (fun i s => f i + s)%Q 0%Q (seq 0 n).

Lemma Q2R_qbelow n f : Q2R (qbelow n f) = below n (fun i => Q2R (f i)).
Proof. unfold qbelow, below. induction (seq 0 n) as [|i l IH]; simpl; [apply (Q2R_inject 0)|now rewrite Q2R_plus, IH]. Qed.

Section Polyhedra.
  Variables (n : nat) (rows : list row).

  Definition level (r : row) (x : vector) := below n (fun i => Q2R (coefficient r i) * x i).

  Definition contains (x : nat -> Z) : bool :=
    forallb (fun r => let v := qbelow n (fun i => coefficient r i * inject_Z (x i))%Q in
      match lower r with Some l => Qle_bool l v | None => true end &&
      match upper r with Some u => Qle_bool v u | None => true end) rows.

  Lemma contains_sound x : contains x = true -> meets n rows (fun i => IZR (x i)).
  Proof.
    intros H r I. eapply forallb_forall in H; eauto. apply andb_prop in H as [L U].
    assert (E : Q2R (qbelow n (fun i => coefficient r i * inject_Z (x i))%Q) = level r (fun i => IZR (x i))).
    { rewrite Q2R_qbelow. apply below_ext. intros. now rewrite Q2R_mult, Q2R_inject. }
    split; intros s Side; rewrite Side in *; [apply Qle_real in L as K|apply Qle_real in U as K]; now rewrite E in K.
  Qed.

  (** A reason for a form: it is a multiple of the row at a place, whose side is zero. *)
  Definition reason := (nat * Q)%type.

  Definition follows (g : ints) (why : reason) : bool :=
    match nth_error rows (fst why) with
    | None => false
    | Some r =>
      all_below n (fun i => Qeq_bool (inject_Z (nth i g 0%Z)) (snd why * coefficient r i)) &&
      match (if Qle_bool 0 (snd why) then lower r else upper r) with Some side => Qeq_bool side 0 | None => false end
    end.

  Lemma follows_sound g why x : follows g why = true -> meets n rows x -> 0 <= lin n g x.
  Proof.
    destruct why as [place c]. unfold follows. cbn [fst snd]. intros H X.
    destruct (nth_error rows place) as [r|] eqn:I; [|easy]. apply nth_error_In, X in I as [L U]. apply andb_prop in H as [A B].
    assert (E : lin n g x = Q2R c * level r x).
    { unfold lin, level, below. rewrite <- sum_scale. apply below_ext. intros i Hi.
      pose proof (all_below_spec _ _ A i Hi) as K%Qeq_bool_eq%Qeq_eqR. rewrite Q2R_inject, Q2R_mult in K. unfold re. rewrite K. ring. }
    assert (Zero : Q2R 0 = 0) by apply (Q2R_inject 0).
    assert (Sign : if Qle_bool 0 c then 0 <= Q2R c else Q2R c < 0).
    { rewrite <- Zero. destruct (Qle_bool 0 c) eqn:C; [now apply Qle_real|]. apply Qlt_Rlt, Qnot_le_lt. intros K%Qle_bool_iff. congruence. }
    destruct (Qle_bool 0 c); [destruct (lower r) as [s|]; [specialize (L s eq_refl)|]|destruct (upper r) as [s|]; [specialize (U s eq_refl)|]];
      try easy; apply Qeq_bool_eq, Qeq_eqR in B; rewrite E; unfold level; nra.
  Qed.

  (** The forms and the equations of a root, with their reasons. An equation has one for each sign. *)
  Record description := { given_forms : list (ints * reason); given_equations : list (ints * reason * reason) }.

  Definition describes (d : description) : bool :=
    forallb (fun e => follows (fst e) (snd e)) (given_forms d) &&
    forallb (fun e => let h := fst (fst e) in follows h (snd (fst e)) && follows (opposite n h) (snd e)) (given_equations d).

  Definition root_of (d : description) := cone_root n (map fst (given_forms d)) (map (fun e => fst (fst e)) (given_equations d)).

  Lemma described_sound strict M d x : describes d = true -> cone_closed strict n M (root_of d) -> meets n rows x ->
    nonzero n x -> ~ low strict (bil n M x x).
  Proof.
    intros [F E]%andb_prop C X. apply (root_sound _ _ _ _ _ _ C); intros g (e & <- & I)%in_map_iff.
    - eapply forallb_forall in F; eauto using follows_sound.
    - eapply forallb_forall in E; eauto. apply andb_prop in E as [A B]. eapply follows_sound in A, B; eauto. rewrite lin_opposite in B. lra.
  Qed.
End Polyhedra.
