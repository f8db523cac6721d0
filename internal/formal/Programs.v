(** From a quadratic program of the statement to the root of its tree, and its points and rays. *)
From Coq Require Import QArith Qreals.
From Copos Require Export Regions Polyhedra.
Open Scope R_scope.

Definition common {T} (l : list T) (value : T -> Q) : Z := fold_left (fun d e => Z.lcm d (Zpos (Qden (value e)))) l 1%Z.
Definition cleared (d : Z) (v : Q) : Z := (Qnum v * (d / Zpos (Qden v)))%Z.

Lemma common_spec {T} (l : list T) value :
  0 < IZR (common l value) /\ forall e, In e l -> IZR (cleared (common l value) (value e)) = IZR (common l value) * Q2R (value e).
Proof.
  assert (G : forall d, (0 < d)%Z -> let c := fold_left (fun d e => Z.lcm d (Zpos (Qden (value e)))) l d in
    (0 < c)%Z /\ (d | c)%Z /\ forall e, In e l -> (Zpos (Qden (value e)) | c)%Z).
  { induction l as [|a l IH]; cbn [fold_left]; intros d D; [now repeat split; auto using Z.divide_refl|].
    destruct (IH (Z.lcm d (Zpos (Qden (value a))))) as (P & V & A).
    - pose proof (Z.lcm_nonneg d (Zpos (Qden (value a)))). pose proof (Z.lcm_eq_0 d (Zpos (Qden (value a)))). lia.
    - repeat split; auto; [|intros e [<-|]; auto]; (eapply Z.divide_trans; [|exact V]); auto using Z.divide_lcm_l, Z.divide_lcm_r. }
  destruct (G 1%Z eq_refl) as (P & _ & A). fold (common l value) in P, A. split; [now apply IZR_lt|]. intros e [c ->]%A.
  unfold cleared, Q2R. rewrite Z.div_mul by easy. push. field. now apply not_0_IZR.
Qed.

Fixpoint all_under (count : nat) (p : nat -> bool) : bool := match count with O => true | S k => if p k then all_under k p else false end.

Lemma all_under_spec count p : all_under count p = true -> forall k, (k < count)%nat -> p k = true.
Proof.
  induction count as [|c IH]; simpl; [lia|]. destruct (p c) eqn:E; [|easy]. intros H k K.
  destruct (Nat.eq_dec k c) as [->|]; auto. apply IH; auto. lia.
Qed.

Notation variables_of X := (fun i => X (S i)).

Section Program.
  Variables (n : nat) (p : program).

  Definition side_of (k : nat) (is_lower : bool) : affine :=
    let c := constraint_at p k in
    match (if (k <? constraint_count p)%nat then if is_lower then least_value c else most_value c else None) with
    | None => []
    | Some b =>
      let l := (0%nat, (- b)%Q) :: map (fun e => (S (fst e), snd e)) (entries c) in
      let d := common l snd in
      let g := map (fun e => (fst e, cleared d (snd e))) l in
      if is_lower then g else negated g
    end.

  Lemma side_spec k is_lower X : X 0%nat = 1 -> let c := constraint_at p k in let v := linear_at (entries c) (variables_of X) in
    0 <= height (side_of k is_lower) X <->
    ((k < constraint_count p)%nat -> forall b, (if is_lower then least_value c else most_value c) = Some b -> if is_lower then Q2R b <= v else v <= Q2R b).
  Proof.
    intros One c v. unfold side_of. fold c. destruct (Nat.ltb_spec k (constraint_count p)) as [K|K]; [|split; [lia|now right]].
    destruct (if is_lower then least_value c else most_value c) as [b|]; [|split; [easy|now right]].
    set (l := _ :: _). cbv zeta. destruct (common_spec l snd) as [D E]. set (d := common l snd) in *. set (g := map _ l).
    assert (G : height g X = IZR d * (v - Q2R b)).
    { unfold height, g. rewrite sum_map, (sum_ext _ _ (fun e => IZR d * (Q2R (snd e) * X (fst e)))) by (intros; cbn [fst snd]; rewrite E; auto; ring).
      rewrite sum_scale. unfold l. cbn [sum fst snd]. rewrite sum_map, Q2R_opp, One. unfold v, linear_at. cbn [fst snd]. ring. }
    destruct is_lower; rewrite ?height_negated, G; (split; [intros P _ ? [= <-]|intros P; specialize (P K b eq_refl)]; nra).
  Qed.

  (** The terms of s times the objective, less the bound. *)
  Definition shifted (s bound : Q) : list (nat * nat * Q) :=
    fold_left (fun l e => (S (fst (fst e)), S (snd (fst e)), (s * snd e)%Q) :: l) (products p)
      (fold_left (fun l e => (S (fst e), 0%nat, (s * snd e)%Q) :: l) (slopes p) [(0%nat, 0%nat, (s * constant p - bound)%Q)]).

  Definition region_of (s bound : Q) : region :=
    let l := shifted s bound in let d := common l snd in
    {| row_count := constraint_count p; side := side_of; whole_at := fun i => match i with O => true | S k => (k <? n)%nat && is_integer p k end; added := [];
       function := fold_left (fun q e => plus_term (fst (fst e)) (snd (fst e)) (cleared d (snd e)) q) l Nil;
       is_convex := false; denominator := d; numbering := 0 |}.

  Lemma function_spec s bound : exists d, 0 < d /\ forall X, X 0%nat = 1 ->
    worth (function (region_of s bound)) X = d * (Q2R s * quadratic_at p (variables_of X) - Q2R bound).
  Proof.
    destruct (common_spec (shifted s bound) snd) as [D E]. eexists. split; [exact D|]. intros X One. cbn [function region_of].
    set (d := common _ _) in *. set (g (e : nat * nat * Q) := Q2R (snd e) * X (fst (fst e)) * X (snd (fst e))).
    erewrite (fold_adds (fun q => worth q X)) by (intros; apply worth_plus). rewrite polar_nil, Rplus_0_l.
    rewrite (sum_ext _ _ (fun e => IZR d * g e)), sum_scale by (intros; rewrite E; auto; unfold g; ring). f_equal. unfold shifted.
    rewrite (fold_adds (fun l => sum l g) _ (fun e => Q2R s * (Q2R (snd e) * X (S (fst (fst e))) * X (S (snd (fst e))))))
      by (intros; cbn [sum]; unfold g at 1; cbn [fst snd]; rewrite Q2R_mult; ring).
    rewrite (fold_adds (fun l => sum l g) _ (fun e => Q2R s * (Q2R (snd e) * X (S (fst e)))))
      by (intros; cbn [sum]; unfold g at 1; cbn [fst snd]; rewrite Q2R_mult, One; ring).
    rewrite !sum_scale. unfold g, quadratic_at, linear_at. cbn [sum fst snd]. rewrite Q2R_minus, Q2R_mult, One. ring.
  Qed.

  Lemma settled_bound s bound x : settled (region_of s bound) -> admissible n p x -> Q2R bound <= Q2R s * quadratic_at p x.
  Proof.
    intros S [Rows Whole]. set (X i := match i with O => 1 | Datatypes.S k => x k end). destruct (function_spec s bound) as (d & D & E).
    assert (P : 0 <= worth (function (region_of s bound)) X); [|rewrite E in P by easy; change (variables_of X) with x in P; nra].
    apply S; [easy|]. repeat split; [| |easy].
    - intros [|i]; [now exists 1%Z|]. intros [I%Nat.ltb_lt W]%andb_prop. now apply Whole.
    - intros k sign _. apply side_spec; auto. intros [L U]%Rows. now destruct sign.
  Qed.

  (** A point has its denominator at index 0, and a ray has zero there. *)
  Definition meets_sides (x : nat -> Z) :=
    all_under (constraint_count p) (fun k => (0 <=? zheight (side_of k true) x)%Z && (0 <=? zheight (side_of k false) x)%Z).
  Definition is_point (x : nat -> Z) :=
    (0 <? x 0%nat)%Z && meets_sides x && all_under n (fun i => negb (is_integer p i) || (x (S i) mod x 0%nat =? 0)%Z).

  Lemma meets_sides_sound x k sign : meets_sides x = true -> (k < constraint_count p)%nat -> 0 <= height (side_of k sign) (fun i => IZR (x i)).
  Proof.
    intros H K. pose proof (all_under_spec _ _ H k K) as [L U]%andb_prop. to_reals L. to_reals U. rewrite <- zheight_spec. now destruct sign.
  Qed.

  (** Each integer step along a ray gives an admissible point, whose objective the polynomial tells. *)
  Lemma along_ray bound x d : is_point x = true -> d 0%nat = 0%Z -> (forall k sign, (k < constraint_count p)%nat -> 0 <= height (side_of k sign) (fun i => IZR (d i))) ->
    let f := function (region_of (sense p) bound) in let a := / IZR (x 0%nat) in
    exists c, 0 < c /\ 0 < a /\ forall s, (0 <= s)%Z -> exists y, admissible n p y /\
      2 * c * (objective p y - Q2R bound) = a * a * IZR (slope_at f x x) + 2 * a * IZR s * IZR (slope_at f x d) + IZR s * IZR s * IZR (slope_at f d d).
  Proof.
    intros [[T%Z.ltb_lt Sides]%andb_prop Whole]%andb_prop Zero Ray f a. pose proof (IZR_lt _ _ T) as T'. assert (A : 0 < a) by now apply Rinv_0_lt_compat.
    destruct (function_spec (sense p) bound) as (c & C & E). exists c. repeat split; auto. intros s S%IZR_le.
    set (Y := along (times a (fun i => IZR (x i))) (IZR s) (fun i => IZR (d i))).
    assert (One : Y 0%nat = 1) by (unfold Y, along, times, a; rewrite Zero; field; lra).
    exists (variables_of Y). split; [split|].
    - intros k K. assert (P : forall sign, 0 <= height (side_of k sign) Y).
      { intros sign. unfold Y. rewrite height_along, height_times. pose proof (meets_sides_sound x k sign Sides K). specialize (Ray k sign K). nra. }
      split; [apply (side_spec k true Y One)|apply (side_spec k false Y One)]; auto.
    - intros i I W. pose proof (all_under_spec _ _ Whole i I) as D. cbv beta in D. rewrite W in D. apply Z.eqb_eq, Z.mod_divide in D as [z D]; [|lia].
      exists (z + s * d (Datatypes.S i))%Z. unfold Y, along, times, a. rewrite D. push. field. lra.
    - unfold objective. rewrite Rmult_assoc, <- E, !slope_at_spec by auto. fold f. unfold Y. rewrite worth_along. ring.
  Qed.

  Definition reaches (bound : Q) (x : nat -> Z) := is_point x && (slope_at (function (region_of (sense p) bound)) x x <=? 0)%Z.

  Lemma reaches_sound bound x : reaches bound x = true -> exists y, admissible n p y /\ objective p y <= Q2R bound.
  Proof.
    intros [P V]%andb_prop. to_reals V. destruct (along_ray bound x (fun _ => 0%Z) P eq_refl) as (c & C & A & R).
    - intros. right. symmetry. apply sum_zero. intros. ring.
    - destruct (R 0%Z) as (y & Y & E); [easy|]. exists y. split; auto. set (a := / _) in *. assert (0 < a * a) by nra. nra.
  Qed.

  Definition escapes (x d : nat -> Z) :=
    let f := function (region_of (sense p) 0) in
    is_point x && (d 0%nat =? 0)%Z && meets_sides d && ((slope_at f d d <? 0)%Z || (slope_at f d d =? 0)%Z && (slope_at f x d <? 0)%Z).

  Lemma falls (a b c v : R) : c < 0 \/ c = 0 /\ b < 0 -> exists s, (0 <= s)%Z /\ a + IZR s * b + IZR s * IZR s * c < v.
  Proof.
    assert (Far : forall u w, w < 0 -> exists s, (0 <= s)%Z /\ 1 <= IZR s /\ IZR s * w < u).
    { intros u w W. exists (Z.max 1 (up (u / w))). split; [lia|]. split; [apply IZR_le; lia|]. destruct (archimed (u / w)) as [U _].
      pose proof (IZR_le _ _ (Z.le_max_r 1 (up (u / w)))). assert (u / w * w = u) by (field; lra). nra. }
    pose proof (Rle_abs (a - v)). pose proof (Rabs_pos (a - v)). intros [C|[-> B]].
    - destruct (Far (- Rabs (a - v) - b) c C) as (s & ? & ? & ?). exists s. split; auto. nra.
    - destruct (Far (v - a) b B) as (s & ? & ? & ?). exists s. split; auto. lra.
  Qed.

  Lemma escapes_sound x d v : escapes x d = true -> exists y, admissible n p y /\ objective p y < v.
  Proof.
    intros [[[P Zero%Z.eqb_eq]%andb_prop D]%andb_prop V]%andb_prop.
    destruct (along_ray 0 x d P Zero) as (c & C & A & R); [auto using meets_sides_sound|]. set (f := function _) in *. set (a := / _) in *.
    destruct (falls (a * a * IZR (slope_at f x x)) (2 * a * IZR (slope_at f x d)) (IZR (slope_at f d d)) (2 * c * (v - Q2R 0))) as (s & S & L).
    - apply orb_prop in V as [K|[K B]%andb_prop]; to_reals K; auto. to_reals B. right. split; nra.
    - destruct (R s S) as (y & Y & E). exists y. split; auto. nra.
  Qed.
End Program.
