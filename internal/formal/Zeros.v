(** A tree that spares the listed zeros shows that the matrix is copositive, and that the list is complete. *)
From Copos Require Export Graphs Values.

Section Zeros.
  Variables (n : nat) (M : matrix) (zs : list (nat -> Z)).
  Notation q := (bil n M).

  Definition positives (z : nat -> Z) := filter (fun i => 0 <? z i)%Z (seq 0 n).
  Definition masks := map (fun z => set_of (positives z)) zs.
  Definition is_listable (z : nat -> Z) :=
    let own := positives z in
    in_orthant n z && (0 <? length own)%nat &&
    all_below n (fun i => let slope := zsum own (fun j => M i j * z j)%Z in (0 <=? slope)%Z && (slope * z i =? 0)%Z).
  Definition lists_zeros :=
    let all := masks in forallb is_listable zs && forallb (fun a => forallb (fun b => negb (subset a b) || (a =? b)%Z) all) all.

  Hypothesis S : symmetric M.
  Hypothesis L : lists_zeros = true.
  Hypothesis Tree : forall x, spares n masks x -> ~ minimal true n M x.

  Lemma has_positives z i : has (set_of (positives z)) i = true <-> (i < n)%nat /\ 0 < embed z i.
  Proof. rewrite has_set_of. unfold positives. rewrite filter_In, in_range, Z.ltb_lt. split; intros [? ?]; split; auto; [now apply IZR_lt|now apply lt_IZR]. Qed.

  Lemma listed_zero z : In z zs -> nonnegative n (embed z) /\ nonzero n (embed z) /\ q (embed z) (embed z) = 0 /\ forall x, nonnegative n x -> 0 <= q (embed z) x.
  Proof.
    pose proof L as [A _]%andb_prop. rewrite forallb_forall in A. intros [[X%in_orthant_spec N]%andb_prop B]%A%andb_prop.
    assert (E : forall i, (i < n)%nat -> 0 <= image n M (embed z) i /\ image n M (embed z) i * embed z i = 0).
    { intros i Hi. pose proof (all_below_spec _ _ B i Hi) as [P Z]%andb_prop. to_reals P. to_reals Z. rewrite mult_IZR in Z.
      replace (image n M (embed z) i) with (IZR (zsum (positives z) (fun j => M i j * z j)%Z)); auto.
      unfold positives. rewrite IZR_zsum, sum_filter. apply below_ext. intros j Hj. specialize (X j Hj). unfold embed in *.
      destruct (Z.ltb_spec 0 (z j)) as [|K%IZR_le]; [apply mult_IZR|]. replace (IZR (z j)) with 0; lra. }
    repeat split; auto.
    - destruct (positives z) as [|i r] eqn:P; [easy|]. exists i. destruct (proj1 (has_positives z i)); [rewrite has_set_of, P; now left|]. split; auto. lra.
    - apply below_zero. intros i Hi. destruct (E i Hi). lra.
    - intros x Hx. rewrite bil_sym by auto. apply sum_nonneg. intros i Hi%in_range. apply Rmult_le_pos; auto. now apply E.
  Qed.

  Lemma within_dec d x : {within n d x} + {~ within n d x}.
  Proof.
    destruct (Forall_dec (fun i => x i = 0 -> d i = 0)) with (l := seq 0 n) as [F|F]; [|left|right].
    - intros i. destruct (Req_EM_T (x i) 0), (Req_EM_T (d i) 0); tauto.
    - rewrite Forall_forall in F. intros i Hi. now apply F, in_range.
    - intros W. apply F, Forall_forall. intros i Hi%in_range. auto.
  Qed.

  (** Each vector whose value is not positive holds a listed zero. *)
  Lemma holds_listed x : bad true n M x -> exists z, In z zs /\ within n (embed z) x.
  Proof.
    intros B. destruct (Exists_dec (fun z => within n (embed z) x) zs) as [E|N]; [intros; apply within_dec|now apply Exists_exists|]. exfalso.
    apply (least_support n (fun y => y) (fun y => bad true n M y /\ within n y x)) with (x := x); [|split; auto; now intros i].
    intros y [[By W] Min]. apply (Tree y).
    - intros m (z & <- & Z)%in_map_iff In. apply N, Exists_exists. exists z. split; auto. intros i Hi Xi.
      destruct (listed_zero z Z) as (P & _). destruct (P i Hi) as [Zi|]; auto. destruct (In i) as [_ Yi]; [now apply has_positives|]. rewrite W in Yi; auto. lra.
    - split; auto. intros u Bu Wu. apply Min; auto. split; auto. intros i Hi Xi. auto.
  Qed.

  (** The value does not rise on the way from x, against a listed zero, to a smaller support. *)
  Lemma against x z : nonnegative n x -> In z zs -> within n (embed z) x ->
    exists t k, let y := along x (- t) (embed z) in 0 < t /\ nonnegative n y /\ q y y <= q x x /\ within n y x /\ (k < n)%nat /\ 0 < x k /\ y k = 0.
  Proof.
    intros X (P & (i & Hi & Zi) & V & Slope)%listed_zero W. specialize (Slope x X).
    assert (0 < embed z i) by (destruct (P i Hi); lra). assert (0 < x i) by (destruct (X i Hi); auto; destruct Zi; auto).
    assert (E : x i / embed z i * embed z i = x i) by (field; lra). set (s := x i / embed z i) in *. assert (0 < s) by nra.
    destruct (first_zero n x (times (- s) (embed z)) i) as (t & k & T & Y & Hk & Xk & Z); auto using within_times; [unfold times; lra|].
    assert (0 < t * s) by nra. exists (t * s), k. unfold nonnegative in *. cbv zeta. rewrite bil_along, V by auto. unfold along, times in *. repeat split; auto; try nra.
    - intros j Hj. specialize (Y j Hj). lra.
    - intros j Hj Xj. rewrite Xj, (W j); auto. ring.
  Qed.

  Lemma zeros_copositive x : nonnegative n x -> 0 <= q x x.
  Proof.
    assert (NZ : forall y, q y y < 0 -> nonzero n y) by (intros y V; destruct (nonzero_or n y); auto; rewrite bil_zero in V; auto; lra).
    intros X. apply Rnot_lt_le. intros V. apply (no_minimal_clean false n M) with (x := x); [|repeat split; auto].
    intros y [(Y & N & Vy) Min]. simpl in Vy. destruct (holds_listed y) as (z & Z & W); [repeat split; auto; simpl; lra|].
    destruct (against y z Y Z W) as (t & k & _ & P & Le & Wy & Hk & Yk & E). assert (y k = 0); [|lra].
    apply (Min (along y (- t) (embed z))); auto. repeat split; auto; [apply NZ|simpl]; lra.
  Qed.

  Variables (A : nat -> nat -> R) (den : R).
  Hypotheses (D : 0 < den) (F : forall x, q x x = den * form n A x).

  Lemma zero_bad x : is_zero n A x <-> bad true n M x.
  Proof. unfold is_zero, bad, low. split; intros (X & N & V); pose proof (zeros_copositive x X); rewrite F in *; repeat split; auto; nra. Qed.

  Lemma listed_is_zero z : In z zs -> is_zero n A (embed z).
  Proof. intros (X & N & V & _)%listed_zero. apply zero_bad. repeat split; auto. simpl. lra. Qed.

  Theorem zeros_sound : all_minimal_zeros n A (map embed zs).
  Proof.
    split; [intros x X%zeros_copositive; rewrite F in X; nra|]. split.
    - intros x (z & <- & Z)%in_map_iff. split; [now apply listed_is_zero|]. intros y By%zero_bad W i Hi Yi.
      destruct (holds_listed y By) as (u & U & Wu). destruct (listed_zero z Z) as (Pz & _).
      pose proof L as [_ Pairs]%andb_prop. eapply forallb_forall in Pairs; [|apply in_map, U]. eapply forallb_forall in Pairs; [|apply in_map, Z]. cbv beta in Pairs.
      replace (subset _ _) with true in Pairs.
      + apply Z.eqb_eq in Pairs. destruct (Pz i Hi) as [P|]; auto. destruct (proj1 (has_positives u i)) as [_ Ui]; [rewrite Pairs; now apply has_positives|].
        rewrite Wu in Ui; auto. lra.
      + symmetry. apply subset_spec. intros k [Hk P]%has_positives. apply has_positives. split; auto. destruct (Pz k Hk) as [|E]; auto. rewrite Wu in P; auto. lra.
    - intros x [Bx%zero_bad Min]. destruct (holds_listed x Bx) as (z & Z & W). destruct Bx as (X & _ & V). simpl in V.
      destruct (against x z X Z W) as (t & k & T & P & Le & Wy & Hk & Xk & E). exists (embed z), t. repeat split; auto using in_map.
      destruct (nonzero_or n (along x (- t) (embed z))) as [N|Zero]; [|intros i Hi; specialize (Zero i Hi); unfold along in Zero; lra].
      assert (x k = 0); [|lra]. apply (Min (along x (- t) (embed z))); auto. apply zero_bad. repeat split; auto. simpl. lra.
  Qed.
End Zeros.
