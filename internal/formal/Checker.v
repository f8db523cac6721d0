(** The function that copos-check runs, and the theorem about it. *)
From Coq Require Import QArith Qreals.
From Copos Require Export Members Pencils.
Open Scope R_scope.

(** The matrix of the claim is scaled/den. A point of a program ends in its denominator. A term is a weight over terms_den, and a vector.
    For a member of S + N, the separator is N times terms_den. *)
Record evidence := {
  helpers : hints; scaled : table; den : Z; steps : list step;
  point : nat -> Z; ray : nat -> Z; cone_given : description;
  separator : table; terms_den : Z; terms : list (Z * (nat -> Z));
  duals : list dual_term; at_point : place; at_ray : place }.

Section Accepts.
  Variables (n : nat) (e : evidence).
  Notation M := (get (scaled e)).

  Definition is_scaled order (B : nat -> nat -> Q) :=
    (0 <? den e)%Z && all_pairs order (fun i j => Qeq_bool (inject_Z (den e) * B i j) (inject_Z (M i j))).
  Definition on_orthant (T : table) (strict : bool) := proves (helpers e) strict (root n T) (steps e).
  Definition on_rows rows order (strict : bool) :=
    describes n rows order (cone_given e) && proves (helpers e) strict (Facet order (scaled e) (root_of order (cone_given e))) (steps e).

  Definition shows (v : verdict) (member : (nat -> Z) -> bool) (tree : bool -> bool) :=
    let x := point e in
    match v with
    | Copositive => tree false
    | StrictlyCopositive => tree true
    | CopositiveWithZero => member x && existsb (fun i => negb (x i =? 0)%Z) (seq 0 n) && (value_at n M x x =? 0)%Z && tree false
    | NotCopositive => member x && (value_at n M x x <? 0)%Z
    end.

  Definition is_point p := (0 <? point e n)%Z && contains n (constraints p) (point e n) (point e).

  Definition accepted (c : claim) : bool :=
    match c with
    | OnOrthant v o A => is_scaled n (moved o A) && shows v (in_orthant n) (on_orthant (scaled e))
    | OnCone v rows A => is_scaled n A && shows v (contains n rows 1) (on_rows rows n)
    | InCP o A =>
      is_scaled n (moved o A) && ((0 <? terms_den e)%Z && forallb (fun t => (0 <=? fst t)%Z && in_orthant n (snd t)) (terms e) &&
        all_pairs n (fun i j => zsum (terms e) (fun t => fst t * (snd t i * snd t j)) =? terms_den e * M i j)%Z)
    | OutsideCP o A =>
      is_scaled n (moved o A) &&
        ((zbelow n (fun i => zbelow n (fun j => M i j * get (separator e) i j)) <? 0)%Z && on_orthant (separator e) false)
    | AtLeast p bound => is_scaled (S n) (homogeneous n p (sense p) bound) && on_rows (constraints p) (S n) false
    | Infeasible p => is_scaled (S n) (homogeneous n p 0 1) && on_rows (constraints p) (S n) false
    | AtMost p bound => is_scaled (S n) (homogeneous n p (sense p) bound) && (is_point p && (value_at (S n) M (point e) (point e) <=? 0)%Z)
    | Unbounded p =>
      let curvature := value_at (S n) M (ray e) (ray e) in
      is_scaled (S n) (homogeneous n p (sense p) 0) && (is_point p && (ray e n =? 0)%Z && contains n (constraints p) 0 (ray e) &&
        ((curvature <? 0)%Z || (curvature =? 0)%Z && (value_at (S n) M (ray e) (point e) <? 0)%Z))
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

  Lemma on_cone_rows rows strict x : on_rows rows n strict = true -> meets n rows x -> nonzero n x -> ~ low strict (bil n M x x).
  Proof.
    intros [D C%proves_holds]%andb_prop X (i & Hi & N). rewrite <- (bil_ext _ _ _ _ _ _ (extended_below n x) (extended_below n x)).
    apply (described_sound n rows strict n M (cone_given e)); auto. exists i. now rewrite extended_below.
  Qed.

  Lemma bound_sound p s bound x : is_scaled (S n) (homogeneous n p s bound) && on_rows (constraints p) (S n) false = true ->
    meets n (constraints p) x ->
    Q2R bound <= Q2R s * (form n (reals (hessian p)) x / 2 + below n (fun i => Q2R (slope p i) * x i) + Q2R (constant p)).
  Proof.
    intros [(D & _ & F)%is_scaled_spec [De C%proves_holds]%andb_prop]%andb_prop X.
    assert (N : nonzero (S n) (extended n x)) by (exists n; rewrite extended_last; split; auto; lra).
    pose proof (described_sound n _ false _ _ _ x (or_intror eq_refl) De C X N) as L. cbn [low] in L.
    rewrite F, homogeneous_form in L by apply extended_last.
    replace (form n (reals (hessian p)) (extended n x)) with (form n (reals (hessian p)) x) in L
      by (do 2 (apply below_ext; intros); now rewrite !extended_below).
    rewrite (below_ext _ _ (fun i => Q2R (slope p i) * x i)) in L by (intros; now rewrite extended_below). nra.
  Qed.

  (** Each point of a ray gives a feasible x, whose objective the form tells. *)
  Lemma along_ray p bound d s : is_scaled (S n) (homogeneous n p (sense p) bound) = true -> is_point p = true ->
    d n = 0 -> meets_at n (constraints p) 0 d -> 0 <= s -> let y := along (embed (point e)) s d in
    exists x, meets n (constraints p) x /\
      bil (S n) M y y = IZR (den e) * (IZR (point e n) * IZR (point e n)) * (objective n p x - Q2R bound).
  Proof.
    intros (D & _ & F)%is_scaled_spec [T X%contains_sound]%andb_prop Z Md P y. to_reals T.
    exists (times (/ IZR (point e n)) y). split; [now apply meets_ray|]. unfold objective.
    rewrite <- homogeneous_form by (unfold times, y, along, embed; rewrite Z; field; lra).
    rewrite (Rmult_comm (IZR (den e))), Rmult_assoc, <- F, bil_times by auto. field. lra.
  Qed.

  Lemma at_most_sound p bound : accepted (AtMost p bound) = true -> means n (AtMost p bound).
  Proof.
    intros [Sc [Pt V]%andb_prop]%andb_prop. to_reals V. rewrite value_at_spec in V.
    destruct (along_ray p bound (fun _ => 0) 0 Sc Pt) as (x & X & E); try lra.
    - intros r _. unfold level. rewrite below_zero by (intros; ring). split; intros; lra.
    - exists x. split; auto. rewrite bil_along in E by auto. apply is_scaled_spec in Sc as [D _]. apply andb_prop in Pt as [T _]. to_reals T.
      assert (0 < IZR (den e) * (IZR (point e n) * IZR (point e n))) by (repeat apply Rmult_lt_0_compat; auto). nra.
  Qed.

  Lemma falls (a b c v : R) : c < 0 \/ c = 0 /\ b < 0 -> exists s, 0 <= s /\ a + 2 * s * b + s * s * c < v.
  Proof.
    pose proof (Rle_abs (a - v)). pose proof (Rabs_pos (a - v)). pose proof (Rle_abs b). pose proof (Rabs_pos b). intros [C|[-> B]].
    - set (u := (Rabs (a - v) + 2 * Rabs b + 1) / - c). assert (E : u * - c = Rabs (a - v) + 2 * Rabs b + 1) by (unfold u; field; lra).
      assert (0 < u) by nra. exists (1 + u). split; [lra|]. assert (2 * b + (1 + u) * c <= - Rabs (a - v) - 1) by lra. nra.
    - set (u := (Rabs (a - v) + 1) / - b). assert (E : u * - b = Rabs (a - v) + 1) by (unfold u; field; lra). exists u. split; nra.
  Qed.

  Lemma unbounded_sound p : accepted (Unbounded p) = true -> means n (Unbounded p).
  Proof.
    intros [Sc [[[Pt Z]%andb_prop D%contains_sound]%andb_prop V]%andb_prop]%andb_prop v. to_reals Z.
    set (k := IZR (den e) * (IZR (point e n) * IZR (point e n))). set (x := embed (point e)). set (d := embed (ray e)).
    assert (K : 0 < k). { apply is_scaled_spec in Sc as [? _]. apply andb_prop in Pt as [T _]. to_reals T. repeat apply Rmult_lt_0_compat; auto. }
    destruct (falls (bil (S n) M x x) (bil (S n) M d x) (bil (S n) M d d) (k * v)) as (s & P & L).
    - unfold x, d. rewrite <- !value_at_spec. apply orb_prop in V as [C|[C B]%andb_prop]; to_reals C; auto. to_reals B. auto.
    - destruct (along_ray p 0 d s Sc Pt Z D P) as (y & Y & E). exists y. split; auto.
      rewrite bil_along in E by auto. change (Q2R 0) with (Q2R (inject_Z 0)) in E. rewrite Q2R_inject in E. fold x k in E. nra.
  Qed.
End Accepts.

Definition accepts (n : nat) (c : claim) (e : evidence) : bool := accepted n e c.

Theorem accepts_correct : correct accepts.
Proof.
  intros n c e H. unfold accepts in H. destruct c.
  - apply andb_prop in H as [Sc H]. eapply shows_sound; eauto using in_orthant_spec, on_orthant_sound.
  - apply andb_prop in H as [Sc H]. refine (shows_sound n e _ v A _ _ Sc _ (on_cone_rows n e rows) H).
    intros x X%contains_sound r I. destruct (X r I) as [L U]. split; intros s Side; [apply L in Side|apply U in Side]; now rewrite Rmult_1_r in Side.
  - now apply (in_cp_sound n e).
  - now apply (outside_cp_sound n e).
  - intros x. now apply (bound_sound n e).
  - now apply (at_most_sound n e).
  - intros x X. pose proof (bound_sound n e p 0 1 x H X) as L. unfold Q2R at 1 2 in L. simpl in L. lra.
  - now apply (unbounded_sound n e).
  - apply andb_prop in H as [(D & E & _)%is_scaled_spec H]. eapply belongs_sound; eauto.
  - apply andb_prop in H as [(D & E & _)%is_scaled_spec H]. eapply excluded_sound; eauto.
  - intros y. eapply bounds_below_sound; eauto.
  - apply andb_prop in H as [L P%Qle_real]. rewrite price_spec in P. eexists. split; [eapply lies_in_feasible|]; eauto.
  - intros y. eapply refutes_sound; eauto.
  - apply andb_prop in H as [[A B]%andb_prop F%negb_true_iff]. intros v. eapply falls_along; eauto.
Qed.
