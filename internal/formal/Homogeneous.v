(** From a polynomial with rational coefficients to the root of its tree, and back. *)
From Coq Require Import QArith Qreals.
From Copos Require Export Higher Values.
Open Scope R_scope.

Lemma longest_term (t : Q * list nat) l : In t l -> (length (snd t) <= fold_right (fun t => Nat.max (length (snd t))) 0 l)%nat.
Proof. induction l as [|u l IH]; simpl; [easy|]. intros [->|?%IH]; lia. Qed.

Section Root.
  Variables (n : nat) (free : nat -> bool) (p : list (Q * list nat)) (den : Z).

  Definition degree := fold_right (fun t => Nat.max (length (snd t))) 0%nat p.
  (** Unless p is homogeneous, the variable n makes it so. *)
  Definition homogeneous := forallb (fun t => (length (snd t) =? degree)%nat && (0 <? degree)%nat) p.
  Definition numerator (c : Q) := (Qnum c * den / Zpos (Qden c))%Z.
  Definition well_scaled := (0 <? den)%Z && forallb (fun t => Qeq_bool (inject_Z (numerator (fst t))) (inject_Z den * fst t) && forallb (fun i => i <? n)%nat (snd t)) p.

  Definition root_form : higher :=
    let d := degree in
    {| count_of := if homogeneous then n else S n;
       signs := (if homogeneous then [] else [n]) ++ filter (fun i => negb (free i)) (seq 0 n);
       poly_of := total p (fun t => [(snd t ++ repeat n (d - length (snd t)), numerator (fst t))]) |}.

  Definition last_of (y : vector) := if homogeneous then 1 else y n.

  Hypothesis W : well_scaled = true.

  Lemma den_positive : 0 < IZR den.
  Proof. apply andb_prop in W as [D _]. now to_reals D. Qed.

  Lemma term_below t i : In t p -> In i (snd t) -> (i < n)%nat.
  Proof.
    apply andb_prop in W as [_ A]. rewrite forallb_forall in A. intros [_ B]%A%andb_prop. rewrite forallb_forall in B. now intros ?%B%Nat.ltb_lt.
  Qed.

  Lemma eval_root x y : (forall i, (i < n)%nat -> y i = last_of y * x i) -> eval (poly_of root_form) y = IZR den * last_of y ^ degree * polynomial_at p x.
  Proof.
    intros E. cbn [root_form poly_of]. rewrite eval_total. unfold polynomial_at. rewrite <- sum_scale. apply sum_ext. intros t T.
    assert (L : (length (snd t) <= degree)%nat) by now apply longest_term.
    assert (P : forall k, monomial_at (snd t ++ repeat n k) y = last_of y ^ length (snd t) * monomial_at (snd t) x * y n ^ k).
    { intros k. clear L. generalize (fun i => term_below t i T). induction (snd t) as [|i m IH]; simpl; intros B.
      - induction k as [|k IK]; simpl; [|rewrite IK]; ring.
      - rewrite IH, E by auto. ring. }
    assert (K : y n ^ (degree - length (snd t)) = last_of y ^ (degree - length (snd t))).
    { unfold last_of. destruct homogeneous eqn:H; auto. eapply forallb_forall in H; eauto. apply andb_prop in H as [->%Nat.eqb_eq _]. now rewrite Nat.sub_diag. }
    pose proof W as [_ A]%andb_prop. eapply forallb_forall in A; eauto. apply andb_prop in A as [C%Qeq_bool_eq%Qeq_eqR _]. rewrite Q2R_mult, !Q2R_inject in C.
    unfold eval. simpl. rewrite P, K, C. replace degree with (length (snd t) + (degree - length (snd t)))%nat at 2 by lia. rewrite pow_add. ring.
  Qed.

  Lemma root_signs y : obeys root_form y <-> 0 <= last_of y /\ signed n free y.
  Proof.
    unfold obeys, signed, last_of. cbn [root_form signs]. setoid_rewrite in_app_iff. setoid_rewrite filter_In. setoid_rewrite in_range. setoid_rewrite negb_true_iff.
    destruct homogeneous; simpl; (split; [intros H; split; auto; lra|intros [A B] i; intuition (subst; auto)]).
  Qed.

  Lemma root_holds strict x : higher_holds strict root_form -> signed n free x -> (homogeneous = true -> nonzero n x) -> ~ low strict (polynomial_at p x).
  Proof.
    intros H X N L. pose proof den_positive as D. set (y i := if (i <? n)%nat then x i else 1).
    assert (Y : forall i, (i < n)%nat -> y i = x i) by (unfold y; now intros i ->%Nat.ltb_lt).
    assert (Yn : y n = 1) by (unfold y; now rewrite Nat.ltb_irrefl).
    assert (One : last_of y = 1) by (unfold last_of; now destruct homogeneous). apply (H y).
    - apply root_signs. split; [lra|]. intros i Hi. rewrite Y; auto.
    - cbn [root_form count_of]. destruct homogeneous; [destruct N as (i & Hi & Xi); auto; exists i; now rewrite Y|exists n; split; [lia|lra]].
    - rewrite (eval_root x), One, pow1 by (intros; rewrite One, Y by auto; ring). unfold low in *. destruct strict; nra.
  Qed.

  Lemma root_weak x : higher_holds false root_form -> signed n free x -> 0 <= polynomial_at p x.
  Proof.
    intros H X. pose proof (root_holds false x H X) as L. simpl in L. destruct (nonzero_or n x) as [N|Z]; [specialize (L (fun _ => N)); lra|].
    destruct homogeneous eqn:E; [|apply Rnot_lt_le, L; easy]. right. symmetry. apply sum_zero. intros t T.
    eapply forallb_forall in E; eauto. apply andb_prop in E as [E%Nat.eqb_eq P%Nat.ltb_lt]. pose proof (fun i => term_below t i T) as B.
    destruct (snd t) as [|i m]; simpl in *; [lia|]. rewrite Z by auto. ring.
  Qed.

  Definition value_of (y : nat -> Z) := zsum (poly_of root_form) (fun t => fold_right (fun i v => y i * v) (snd t) (fst t))%Z.
  Definition is_point (y : nat -> Z) := (homogeneous || (0 <? y n)%Z) && all_below n (fun i => free i || (0 <=? y i)%Z).

  Lemma point_sound y : is_point y = true ->
    exists x c, signed n free x /\ 0 < c /\ IZR (value_of y) = c * polynomial_at p x /\ forall i, y i <> 0%Z -> x i <> 0.
  Proof.
    intros [T S]%andb_prop. pose proof den_positive as D. set (t := last_of (embed y)).
    assert (P : 0 < t) by (unfold t, last_of; destruct homogeneous; [lra|simpl in T; now to_reals T]). pose proof (Rinv_0_lt_compat _ P) as Q.
    exists (fun i => IZR (y i) * / t), (IZR den * t ^ degree). repeat split.
    - intros i Hi F. pose proof (all_below_spec _ _ S i Hi) as K. simpl in K. rewrite F in K. simpl in K. to_reals K. nra.
    - apply Rmult_lt_0_compat, pow_lt; auto.
    - unfold t. rewrite <- eval_root by (intros; fold t; unfold embed; field; lra). unfold value_of. rewrite IZR_zsum. apply sum_ext. intros [m c] _. simpl.
      induction m as [|i m IH]; simpl; [|rewrite mult_IZR, IH; unfold embed]; ring.
    - intros i N%not_0_IZR. apply Rmult_integral_contrapositive_currified; lra.
  Qed.

  Definition shows_polynomial (v : verdict) (y : nat -> Z) (tree : bool -> bool) :=
    match v with
    | Copositive => tree false
    | StrictlyCopositive => homogeneous && tree true
    | CopositiveWithZero => homogeneous && is_point y && existsb (fun i => negb (y i =? 0)%Z) (seq 0 n) && (value_of y =? 0)%Z && tree false
    | NotCopositive => is_point y && (value_of y <? 0)%Z
    end.

  Lemma shows_polynomial_sound v y tree : (forall strict, tree strict = true -> higher_holds strict root_form) ->
    shows_polynomial v y tree = true -> says (signed n free) v n (polynomial_at p).
  Proof.
    intros T. destruct v; simpl.
    - intros H%T x. now apply root_weak.
    - intros [_ H%T]%andb_prop x X N. pose proof (root_holds true x H X (fun _ => N)) as L. simpl in L. lra.
    - intros [[[[_ (x & c & X & C & E & N)%point_sound]%andb_prop (i & Hi%in_range & P%negb_true_iff%Z.eqb_neq)%existsb_exists]%andb_prop V]%andb_prop H%T]%andb_prop.
      split; [intros; now apply root_weak|]. to_reals V. exists x. repeat split; auto; [exists i; auto|nra].
    - intros [(x & c & X & C & E & _)%point_sound V]%andb_prop. to_reals V. exists x. split; auto. nra.
  Qed.
End Root.
