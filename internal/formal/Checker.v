(** The function that copos-check runs, and the theorem about it. *)
From Coq Require Import QArith Qreals.
From Copos Require Export Homogeneous Zeros Members Pencils Programs.
Open Scope R_scope.

(** The matrix of the claim is scaled/den. A point of a program starts with its denominator. A term is a weight over terms_den, and a vector.
    For a member of S + N, the separator is N times terms_den. *)
Record evidence := {
  helpers : hints; scaled : table; den : Z; steps : script;
  point : nat -> Z; ray : nat -> Z; cone_given : description;
  separator : table; terms_den : Z; terms : list (Z * (nat -> Z));
  duals : list dual_term; at_point : place; at_ray : place }.

Section Accepts.
  Variables (n : nat) (e : evidence).
  Notation M := (get (scaled e)).

  Definition is_scaled order (B : nat -> nat -> Q) :=
    (0 <? den e)%Z && all_pairs order (fun i j => Qeq_bool (inject_Z (den e) * B i j) (inject_Z (M i j))).
  Definition on_orthant (T : table) (strict : bool) := proves (helpers e) strict (root n T) (steps e).
  Definition on_rows rows (strict : bool) :=
    describes n rows (cone_given e) && proves (helpers e) strict (Facet n (scaled e) (den e) (root_of n (cone_given e))) (steps e).
  Definition on_program p (s bound : Q) := proves (helpers e) false (Sparse (region_of n p s bound)) (steps e).

  Definition shows (v : verdict) (member : (nat -> Z) -> bool) (tree : bool -> bool) :=
    let x := point e in
    match v with
    | Copositive => tree false
    | StrictlyCopositive => tree true
    | CopositiveWithZero => member x && existsb (fun i => negb (x i =? 0)%Z) (seq 0 n) && (value_at n M x x =? 0)%Z && tree false
    | NotCopositive => member x && (value_at n M x x <? 0)%Z
    end.

  Definition accepted (c : claim) : bool :=
    match c with
    | OnOrthant v o A => is_scaled n (moved o A) && shows v (in_orthant n) (on_orthant (scaled e))
    | OnCone v rows A => is_scaled n A && shows v (contains n rows) (on_rows rows)
    | OfPolynomial v free p =>
      well_scaled n p (den e) && shows_polynomial n free p (den e) v (point e) (fun strict => proves (helpers e) strict (Higher (root_form n free p (den e))) (steps e))
    | Zeros o A zs => is_scaled n (moved o A) && lists_zeros n M zs && proves (helpers e) true (Pivots n (scaled e) (masks n zs) [] (units n)) (steps e)
    | InCP o A =>
      is_scaled n (moved o A) && ((0 <? terms_den e)%Z && forallb (fun t => (0 <=? fst t)%Z && in_orthant n (snd t)) (terms e) &&
        all_pairs n (fun i j => zsum (terms e) (fun t => fst t * (snd t i * snd t j)) =? terms_den e * M i j)%Z)
    | OutsideCP o A =>
      is_scaled n (moved o A) &&
        ((zbelow n (fun i => zbelow n (fun j => M i j * get (separator e) i j)) <? 0)%Z && on_orthant (separator e) false)
    | AtLeast p bound => on_program p (sense p) bound
    | Infeasible p => on_program p 0 1
    | AtMost p bound => reaches n p bound (point e)
    | Unbounded p => escapes n p (point e) (ray e)
    | Inside k o A => is_scaled n (moved o A) && belongs (helpers e) n (scaled e) (separator e) (terms_den e) k
    | Outside k o A => is_scaled n (moved o A) && excluded (helpers e) n (scaled e) (separator e) (point e) k
    | CostAtLeast c blocks bound => bounds_below n blocks (duals e) c bound
    | CostAtMost c blocks bound => lies_in n (helpers e) blocks 1 (at_point e) && Qle_bool (price n c (at_point e)) bound
    | NoPoint blocks => refutes n blocks (duals e)
    | CostUnbounded c blocks =>
      lies_in n (helpers e) blocks 1 (at_point e) && lies_in n (helpers e) blocks 0 (at_ray e) && negb (Qle_bool 0 (price n c (at_ray e)))
    end.

  Lemma is_scaled_spec m B : is_scaled m B = true -> 0 < IZR (den e) /\
    (forall i j, (i < m)%nat -> (j < m)%nat -> IZR (M i j) = IZR (den e) * reals B i j) /\
    forall x, bil m M x x = IZR (den e) * form m (reals B) x.
  Proof.
    intros [D Same]%andb_prop. to_reals D. assert (E : forall i j, (i < m)%nat -> (j < m)%nat -> IZR (M i j) = IZR (den e) * reals B i j).
    { intros i j Hi Hj. pose proof (all_pairs_spec _ _ Same i j Hi Hj) as K%Qeq_bool_eq%Qeq_eqR. now rewrite Q2R_mult, !Q2R_inject in K. }
    repeat split; auto. intros x. rewrite bil_double. unfold form, below. rewrite <- sum_scale. apply below_ext. intros i Hi.
    rewrite <- sum_scale. apply below_ext. intros j Hj. rewrite E by auto. ring.
  Qed.

  Lemma on_orthant_sound T strict x : on_orthant T strict = true -> nonnegative n x -> nonzero n x -> ~ low strict (bil n (get T) x x).
  Proof. intros C%proves_holds X N L. now apply (root_clean _ _ _ C x). Qed.

  Lemma weak_everywhere B x : (nonzero n x -> ~ low false (bil n B x x)) -> 0 <= bil n B x x.
  Proof. intros H. destruct (nonzero_or n x) as [N%H|Z]; [simpl in N|rewrite bil_zero by auto]; lra. Qed.

  Lemma shows_sound (K : vector -> Prop) v B member tree : is_scaled n B = true ->
    (forall x, member x = true -> K (embed x)) ->
    (forall strict x, tree strict = true -> K x -> nonzero n x -> ~ low strict (bil n M x x)) ->
    shows v member tree = true -> on K v n (reals B).
  Proof.
    intros (D & _ & F)%is_scaled_spec Mem T.
    assert (Weak : tree false = true -> forall x, K x -> 0 <= form n (reals B) x).
    { intros H x X. pose proof (weak_everywhere M x (T false x H X)) as P. rewrite F in P. nra. }
    destruct v; simpl; auto.
    - intros H x X N. specialize (T true x H X N). rewrite F in T. simpl in T. nra.
    - intros [[[X%Mem (i & Hi%in_range & P%negb_true_iff%Z.eqb_neq%not_0_IZR)%existsb_exists]%andb_prop V]%andb_prop H]%andb_prop. split; auto.
      to_reals V. rewrite value_at_spec, F in V. exists (embed (point e)). repeat split; auto; [now exists i|nra].
    - intros [X%Mem V]%andb_prop. to_reals V. rewrite value_at_spec, F in V. exists (embed (point e)). split; auto. nra.
  Qed.

  Lemma in_cp_sound o A : accepted (InCP o A) = true -> completely_positive n (reals (moved o A)).
  Proof.
    intros [(D & EM & _)%is_scaled_spec [[TD Signs]%andb_prop Sum]%andb_prop]%andb_prop. to_reals TD.
    set (s (t : Z * (nat -> Z)) := IZR (fst t) / (IZR (terms_den e) * IZR (den e))).
    assert (T : forall t, In t (terms e) -> 0 <= s t /\ nonnegative n (embed (snd t))).
    { intros t I. eapply forallb_forall in Signs; eauto. apply andb_prop in Signs as [W X%in_orthant_spec]. to_reals W. split; auto.
      apply Rmult_le_pos; auto. left. apply Rinv_0_lt_compat. nra. }
    exists (map (fun t i => sqrt (s t) * IZR (snd t i)) (terms e)). split.
    - intros x (t & <- & I)%in_map_iff i Hi. apply Rmult_le_pos; [apply sqrt_pos|now apply T].
    - intros i j Hi Hj. pose proof (all_pairs_spec _ _ Sum i j Hi Hj) as K. to_reals K. rewrite IZR_zsum, mult_IZR, EM in K by auto.
      apply (Rmult_eq_reg_l (IZR (terms_den e) * IZR (den e))); [|nra]. rewrite Rmult_assoc, <- K, sum_map, <- sum_scale.
      apply sum_ext. intros t I. transitivity (IZR (terms_den e) * IZR (den e) * (sqrt (s t) * sqrt (s t)) * (IZR (snd t i) * IZR (snd t j))); [|ring].
      rewrite sqrt_sqrt by now apply T. push. unfold s. field. lra.
  Qed.

  Lemma outside_cp_sound o A : accepted (OutsideCP o A) = true -> ~ completely_positive n (reals (moved o A)).
  Proof.
    intros [(D & EM & _)%is_scaled_spec [V C]%andb_prop]%andb_prop (xs & X & E). to_reals V. apply (Rlt_not_le _ _ V).
    apply Rle_trans with (IZR (den e) * sum xs (fun x => bil n (get (separator e)) x x)).
    - apply Rmult_le_pos; [lra|]. apply sum_nonneg. intros x I. apply weak_everywhere, on_orthant_sound; auto.
    - right. rewrite (sum_ext _ _ _ (fun x _ => bil_double _ _ x x)). unfold zbelow, below. rewrite IZR_zsum, sum_swap, <- sum_scale.
      apply below_ext. intros i Hi. rewrite IZR_zsum, sum_swap, <- sum_scale. apply below_ext. intros j Hj.
      rewrite mult_IZR, EM, E, Rmult_assoc, <- sum_scale_r by auto. f_equal. apply sum_ext. intros. ring.
  Qed.

  Lemma on_cone_rows rows strict x : on_rows rows strict = true -> meets n rows x -> nonzero n x -> ~ low strict (bil n M x x).
  Proof. intros [D C%proves_holds]%andb_prop. now apply (described_sound n rows strict M (cone_given e)). Qed.
End Accepts.

Definition accepts (n : nat) (c : claim) (e : evidence) : bool := accepted n e c.

Theorem accepts_correct : correct accepts.
Proof.
  intros n c e H. unfold accepts in H. destruct c.
  - apply andb_prop in H as [Sc H]. eapply shows_sound; eauto using in_orthant_spec, on_orthant_sound.
  - apply andb_prop in H as [Sc H]. exact (shows_sound n e _ v A _ _ Sc (contains_sound n rows) (on_cone_rows n e rows) H).
  - apply andb_prop in H as [W H]. eapply shows_polynomial_sound; eauto. now intros strict ?%proves_holds.
  - apply andb_prop in H as [[(D & _ & F)%is_scaled_spec L]%andb_prop C%proves_holds].
    apply (zeros_sound n (get (scaled e)) zeros (get_symmetric _) L) with (den := IZR (den e)); auto. intros x Sp Mx. now apply (C x), counter_root.
  - now apply (in_cp_sound n e).
  - now apply (outside_cp_sound n e).
  - intros x. apply proves_holds in H. now apply settled_bound.
  - eapply reaches_sound, H.
  - intros x X. apply proves_holds in H. pose proof (settled_bound n p 0 1 x H X) as L. unfold Q2R at 1 2 in L. simpl in L. lra.
  - intros v. eapply escapes_sound, H.
  - apply andb_prop in H as [(D & E & _)%is_scaled_spec H]. eapply belongs_sound; eauto.
  - apply andb_prop in H as [(D & E & _)%is_scaled_spec H]. eapply excluded_sound; eauto.
  - intros y. eapply bounds_below_sound; eauto.
  - apply andb_prop in H as [L P%Qle_real]. rewrite price_spec in P. eexists. split; [eapply lies_in_feasible|]; eauto.
  - intros y. eapply refutes_sound; eauto.
  - apply andb_prop in H as [[A B]%andb_prop F%negb_true_iff]. intros v. eapply falls_along; eauto.
Qed.
