(** Nodes (I, C), and the rules that keep the matrix. A node holds a positive multiple of each column of Z. *)
From Copos Require Export Minimal Definite.

Fixpoint lookup (entries : list (nat * Z)) (i : nat) : Z :=
  match entries with [] => 0%Z | (k, v) :: rest => if (i =? k)%nat then v else lookup rest i end.
Definition listed (keys : list nat) (f : nat -> Z) := map (fun i => (i, f i)) keys.

Lemma lookup_listed keys f i : (~ In i keys -> f i = 0%Z) -> lookup (listed keys f) i = f i.
Proof.
  induction keys as [|k keys IH]; simpl; intros H; [symmetry; auto|].
  destruct (Nat.eqb_spec i k) as [->|]; auto. apply IH. intuition.
Qed.

(** It divides by g if that leaves no remainder, as the last pivot does. *)
Definition reduce (g : Z) (entries : list (nat * Z)) :=
  let quotients := map (fun e => (fst e, snd e / g)%Z) entries in
  if (0 <? g)%Z && forallb (fun e => g * lookup quotients (fst e) =? lookup entries (fst e))%Z entries then quotients else entries.

Lemma reduce_spec g entries : exists h, 0 < h /\ forall i, IZR (lookup (reduce g entries) i) = h * IZR (lookup entries i).
Proof.
  unfold reduce. destruct (_ && _) eqn:H; [|exists 1; split; intros; lra]. split_checks. to_reals H.
  exists (/ IZR g). split; [now apply Rinv_0_lt_compat|]. intros i. destruct (in_dec Nat.eq_dec i (map fst entries)) as [I|N].
  - apply in_map_iff in I as (e & <- & I). eapply forallb_forall in H0; eauto. to_reals H0. rewrite <- H0. push. field. lra.
  - clear H0. induction entries as [|[k v] entries IH]; simpl in *; [ring|]. destruct (Nat.eqb_spec i k); [destruct N|]; auto.
Qed.

Record column := { key : nat; entries : list (nat * Z) }.
Definition at_ (c : column) := lookup (entries c).
Definition as_sparse (I : list nat) (c : column) := {| support := key c :: I; value := at_ c |}.
Definition z (c : column) : vector := fun i => IZR (at_ c i).
Definition units_on := map (fun k => {| key := k; entries := [(k, 1%Z)] |}).
Definition units (n : nat) := units_on (seq 0 n).

Section Rules.
  Variables (strict : bool) (n : nat) (M : matrix).
  Notation q := (bil n M).

  (** A positive multiple of the entry of S. *)
  Definition entry I (c d : column) : Z := inner (as_sparse I d) (M (key c)).
  Definition without (j : nat) := filter (fun c => negb (key c =? j)%nat).

  Definition blocked I c := existsb (fun i => at_ c i <=? 0)%Z I && (entry I c c <=? 0)%Z.
  Definition droppable I cs c :=
    blocked I c || (negb strict || (0 <? entry I c c)%Z) && forallb (fun d => 0 <=? entry I c d)%Z cs.
  Definition row_closes (cs : list column) (i : nat) := forallb (fun c => at_ c i <=? 0)%Z cs.
  Definition separates I (p : column -> bool) cs :=
    forallb (fun c => negb (p c) || forallb (fun d => p d || (0 <=? entry I c d)%Z) cs) cs.

  Definition eliminated I (c : column) (a : Z) (d : column) : column :=
    let b := entry I c d in
    {| key := key d; entries := reduce (at_ c (key c)) (listed (key d :: key c :: I) (fun i => a * at_ d i - b * at_ c i)%Z) |}.
  Definition pivoted I cs c := map (eliminated I c (entry I c c)) (without (key c) cs).

  Record column_ok I c : Prop := {
    key_below : (key c < n)%nat;
    key_free : ~ In (key c) I;
    key_positive : 0 < z c (key c);
    elsewhere : forall i, ~ In i (key c :: I) -> z c i = 0;
    stationary : forall i, In i I -> image n M (z c) i = 0 }.

  Definition weight (x : vector) c := x (key c) / z c (key c).

  (** A counterexample to a node: a minimal bad vector that is positive on I, and is Zy. *)
  Record counter I cs x : Prop := {
    is_minimal : minimal strict n M x;
    fixed_distinct : NoDup I;
    fixed_positive : forall i, In i I -> (i < n)%nat /\ 0 < x i;
    keys_distinct : NoDup (map key cs);
    columns_ok : forall c, In c cs -> column_ok I c;
    spanned : forall i, (i < n)%nat -> x i = sum cs (fun c => weight x c * z c i) }.

  Lemma counter_units K x : minimal strict n M x -> NoDup K -> (forall k, In k K -> (k < n)%nat) ->
    (forall i, (i < n)%nat -> ~ In i K -> x i = 0) -> counter [] (units_on K) x.
  Proof.
    intros Mx D B Out. assert (U : forall k i, z {| key := k; entries := [(k, 1%Z)] |} i = delta k i).
    { intros. unfold z, at_, delta. simpl. now destruct (i =? k)%nat. }
    unfold units_on. split; auto using NoDup_nil; [easy|now rewrite map_map, map_id| |].
    - intros c C. apply in_map_iff in C as (k & <- & Hk). split; simpl; auto; try easy.
      + rewrite U, delta_same. lra.
      + intros. rewrite U, delta_other; auto.
    - intros i Hi. rewrite sum_map. symmetry. unfold weight. destruct (in_dec Nat.eq_dec i K) as [In|N].
      + eapply eq_trans; [apply (sum_single K _ i); auto|].
        * intros. simpl. rewrite (U _ i), delta_other; auto. ring.
        * simpl. rewrite U, delta_same. field.
      + rewrite Out by auto. apply sum_zero. intros k Hk. simpl. rewrite (U _ i), delta_other by congruence. ring.
  Qed.

  Lemma counter_root x : minimal strict n M x -> counter [] (units n) x.
  Proof. intros Mx. apply counter_units; auto using seq_NoDup; intros i; rewrite in_range; tauto. Qed.

  (** All indices of a node, as free ones. *)
  Definition loosened I cs := units_on (nodup Nat.eq_dec (I ++ map key cs)).

  Lemma counter_loosened I cs x : counter I cs x -> counter [] (loosened I cs) x.
  Proof.
    intros H. apply counter_units; [apply H|apply NoDup_nodup| |]; intros i; rewrite nodup_In, in_app_iff.
    - intros [F|(c & <- & C)%in_map_iff]; [now apply (fixed_positive _ _ _ H)|now apply (columns_ok _ _ _ H)].
    - intros Hi N. rewrite (spanned _ _ _ H) by auto. apply sum_zero. intros c C.
      rewrite (elsewhere _ _ (columns_ok _ _ _ H c C)); [ring|]. intros [<-|F]; auto using in_map.
  Qed.

  Lemma distinct_filter (p : column -> bool) cs : NoDup (map key cs) -> NoDup (map key (filter p cs)).
  Proof.
    induction cs as [|c cs IH]; simpl; auto. inversion 1; subst. destruct (p c); simpl; auto. constructor; auto.
    rewrite in_map_iff. intros (d & E & D). apply filter_In in D as [D _]. apply (in_map key) in D. congruence.
  Qed.

  Lemma same_key cs c d : NoDup (map key cs) -> In c cs -> In d cs -> key c = key d -> c = d.
  Proof.
    induction cs as [|e cs IH]; simpl; [easy|]. inversion 1; subst.
    intros [->|C] [->|D] E; auto; [apply (in_map key) in D|apply (in_map key) in C]; congruence.
  Qed.

  Hypothesis S : symmetric M.

  Section Counter.
    Variables (I : list nat) (cs : list column) (x : vector).
    Hypothesis H : counter I cs x.

    Lemma key_sign c : In c cs -> 0 < x (key c) \/ x (key c) = 0.
    Proof. intros C. destruct H as [[[X _] _] _ _ _ K _]. destruct (X (key c)); auto. now apply K. Qed.

    Lemma weight_key c : In c cs -> weight x c * z c (key c) = x (key c).
    Proof. intros C. destruct (columns_ok _ _ _ H c C). unfold weight. field. lra. Qed.

    Lemma weight_nonneg c : In c cs -> 0 <= weight x c.
    Proof. intros C. pose proof (weight_key c C). destruct (columns_ok _ _ _ H c C), (key_sign c C); nra. Qed.

    Lemma column_sparse c : In c cs -> sparse_ok n (as_sparse I c).
    Proof.
      intros C. destruct (columns_ok _ _ _ H c C), H as [_ D F _ _ _]. repeat split; simpl.
      - now constructor.
      - intros i [<-|Hi]; auto. now apply F.
      - intros. apply eq_IZR. now apply elsewhere0.
    Qed.

    Lemma entry_image c d : In d cs -> IZR (entry I c d) = image n M (z d) (key c).
    Proof. intros D. apply inner_spec, column_sparse, D. Qed.

    Lemma entry_form c d : In c cs -> In d cs -> q (z c) (z d) = z c (key c) * IZR (entry I c d).
    Proof.
      intros C D. rewrite entry_image by auto. destruct (columns_ok _ _ _ H c C) as [K _ _ Z _].
      apply (below_single n (fun i => z c i * image n M (z d) i)); auto. intros i _ N. destruct (in_dec Nat.eq_dec i I).
      - rewrite (stationary _ _ (columns_ok _ _ _ H d D)); auto. ring.
      - rewrite Z; [ring|]. simpl. intuition.
    Qed.

    Lemma column_within c : In c cs -> 0 < x (key c) -> within n (z c) x.
    Proof.
      intros C P i _ Z. apply (elsewhere _ _ (columns_ok _ _ _ H c C)). intros [<-|F]; [lra|].
      apply (fixed_positive _ _ _ H) in F. lra.
    Qed.

    Lemma form_spanned y : q y x = sum cs (fun d => weight x d * q y (z d)).
    Proof. rewrite <- bil_sum_r by auto. apply bil_ext; auto. apply H. Qed.

    Lemma counter_filter p : (forall c, In c cs -> p c = false -> ~ 0 < x (key c)) -> counter I (filter p cs) x.
    Proof.
      intros Z. pose proof H as [? ? ? ? K E]. split; auto using distinct_filter.
      - intros c C. apply filter_In in C. now apply K.
      - intros i Hi. rewrite sum_filter, E by auto. apply sum_ext. intros c C. destruct (p c) eqn:P; auto.
        destruct (key_sign c C) as [X|X]; [now destruct (Z c)|]. unfold weight. rewrite X. lra.
    Qed.

    Lemma counter_without j : ~ 0 < x j -> counter I (without j cs) x.
    Proof. intros Z. apply counter_filter. intros c _ E. apply negb_false_iff, Nat.eqb_eq in E. now rewrite E. Qed.

    Lemma blocked_zero c : In c cs -> blocked I c = true -> ~ 0 < x (key c).
    Proof.
      unfold blocked. intros C B P. apply andb_prop in B as [T D]. apply existsb_exists in T as (i & F & T). to_reals T. to_reals D.
      destruct (columns_ok _ _ _ H c C), (fixed_positive _ _ _ H i F).
      apply (blocked_direction strict n M S x (z c) i (key c)); auto using column_within; [apply H|].
      rewrite entry_form by auto. nra.
    Qed.

    Lemma droppable_zero c : In c cs -> droppable I cs c = true -> ~ 0 < x (key c).
    Proof.
      unfold droppable. intros C B P. apply orb_prop in B as [B|B]; [now apply (blocked_zero c)|].
      apply andb_prop in B as [D R]. destruct (columns_ok _ _ _ H c C). pose proof (weight_key c C) as K.
      assert (W : 0 < weight x c) by nra.
      assert (N : forall d, In d cs -> 0 <= q (z c) (z d)).
      { intros d Hd. eapply forallb_forall in R; eauto. to_reals R. rewrite entry_form by auto. nra. }
      assert (L : weight x c * q (z c) (z c) <= q (z c) x).
      { rewrite form_spanned. apply (sum_term cs (fun d => weight x d * q (z c) (z d))); auto.
        intros. apply Rmult_le_pos; auto using weight_nonneg. }
      specialize (N c C). assert (0 < - weight x c * - weight x c) by nra.
      apply (descend strict n M S x (times (- weight x c) (z c)) (key c)); auto using within_times, column_within;
        [apply H|unfold times; lra| |]; rewrite bil_times, ?bil_times_l by auto; [nra|].
      unfold low. destruct strict; [|nra]. simpl in D. to_reals D.
      assert (0 < q (z c) (z c)) by (rewrite entry_form by auto; nra). nra.
    Qed.

    Lemma some_key : exists c, In c cs /\ 0 < x (key c).
    Proof.
      destruct (Exists_dec (fun c => 0 < x (key c)) cs) as [E|N]; [intros; apply Rlt_dec|now apply Exists_exists|].
      destruct (is_minimal _ _ _ H) as [(_ & (i & Hi & X) & _) _]. destruct X. rewrite (spanned _ _ _ H) by auto.
      apply sum_zero. intros c C. unfold weight. destruct (key_sign c C) as [| ->]; [|lra]. destruct N. apply Exists_exists. eauto.
    Qed.

    Lemma row_closes_sound i : In i I -> row_closes cs i = true -> False.
    Proof.
      intros F R. destruct (fixed_positive _ _ _ H i F) as [Hi P]. rewrite (spanned _ _ _ H) in P by auto.
      apply (Rlt_not_le _ _ P). rewrite <- (sum_zero cs (fun _ => 0)) by auto. apply sum_le. intros c C.
      eapply forallb_forall in R; eauto. to_reals R. pose proof (weight_nonneg c C). unfold z. nra.
    Qed.

    Definition part (p : column -> bool) : vector := fun i => sum (filter p cs) (fun c => weight x c * z c i).

    Lemma part_within p : within n (part p) x.
    Proof.
      intros i Hi Z. apply sum_zero. intros c C. apply filter_In in C as [C _].
      destruct (key_sign c C) as [P|P]; [rewrite (column_within c C P i); auto|unfold weight; rewrite P]; lra.
    Qed.

    Lemma part_key p c : In c cs -> part p (key c) = if p c then x (key c) else 0.
    Proof.
      intros C. unfold part. rewrite sum_filter, (sum_single _ _ c), weight_key; auto.
      - apply (NoDup_map_inv key), H.
      - intros d D N. rewrite (elsewhere _ _ (columns_ok _ _ _ H d D)); [destruct (p d); lra|]. intros [E|F].
        + apply N, (same_key cs); auto. apply H.
        + now apply (key_free _ _ (columns_ok _ _ _ H c C)).
    Qed.

    Lemma separates_sound p : separates I p cs = true ->
      ~ counter I (filter p cs) x -> ~ counter I (filter (fun c => negb (p c)) cs) x -> False.
    Proof.
      intros R A B. apply A, counter_filter. intros d D Pd Xd. apply B, counter_filter. intros c C Pc Xc. apply negb_false_iff in Pc.
      set (u := part p). set (w := part (fun c => negb (p c))).
      assert (X : forall y, q y x = q y u + q y w).
      { intros y. unfold u, w, part. rewrite form_spanned, !bil_sum_r, !sum_filter, <- sum_add by auto.
        apply sum_ext. intros e _. destruct (p e); simpl; lra. }
      assert (N : 0 <= q u w).
      { unfold u, w, part. rewrite bil_sum_l. apply sum_nonneg. intros a Ha. apply filter_In in Ha as [Ha Pa].
        apply Rmult_le_pos; auto using weight_nonneg. rewrite bil_sum_r by auto. apply sum_nonneg. intros b Hb.
        apply filter_In in Hb as [Hb Pb]. apply Rmult_le_pos; auto using weight_nonneg.
        eapply forallb_forall in R; [|exact Ha]. rewrite Pa in R. eapply forallb_forall in R; [|exact Hb].
        apply negb_true_iff in Pb. rewrite Pb in R. simpl in R. to_reals R.
        rewrite entry_form by auto. destruct (columns_ok _ _ _ H a Ha). nra. }
      assert (K : u (key c) = x (key c) /\ w (key c) = 0 /\ u (key d) = 0 /\ w (key d) = x (key d))
        by (unfold u, w; now rewrite !part_key, Pc, Pd).
      pose proof (key_below _ _ (columns_ok _ _ _ H c C)). pose proof (key_below _ _ (columns_ok _ _ _ H d D)).
      pose proof (is_minimal _ _ _ H). pose proof (bil_sym n M S u w).
      assert (Wu : within n u x) by apply part_within. assert (Ww : within n w x) by apply part_within.
      destruct (Rlt_le_dec 0 (q u u)); [|destruct (Rlt_le_dec 0 (q w w))].
      - apply (descend strict n M S x (times (-1) u) (key c)); auto using within_times;
          rewrite ?bil_times, ?bil_times_l, ?X by auto; unfold times, low; try destruct strict; lra.
      - apply (descend strict n M S x (times (-1) w) (key d)); auto using within_times;
          rewrite ?bil_times, ?bil_times_l, ?X by auto; unfold times, low; try destruct strict; lra.
      - apply (mixed strict n M S x (along u (-1) w) (key d) (key c)); auto; rewrite ?bil_along by auto; unfold along; try lra.
        intros i Hi Z. rewrite Wu, Ww; auto. lra.
    Qed.

    Lemma eliminated_spec c d : In c cs -> In d cs -> exists h, 0 < h /\ forall i,
      z (eliminated I c (entry I c c) d) i = h * (IZR (entry I c c) * z d i - IZR (entry I c d) * z c i).
    Proof.
      intros C D. unfold z at 1, at_ at 1, eliminated. cbn [entries].
      match goal with |- context [reduce ?g ?e] => destruct (reduce_spec g e) as (h & P & E) end.
      exists h. split; auto. intros i. rewrite E, lookup_listed; [now push|]. intros N. apply eq_IZR. push.
      fold (z d i) (z c i). rewrite (elsewhere _ _ (columns_ok _ _ _ H c C)), (elsewhere _ _ (columns_ok _ _ _ H d D)); simpl in *; try tauto. lra.
    Qed.

    Lemma counter_pivot c : In c cs -> (0 <? entry I c c)%Z = true -> 0 < x (key c) -> exists y, counter (key c :: I) (pivoted I cs c) y /\ within n y x.
    Proof.
      intros C A P. to_reals A. destruct (columns_ok _ _ _ H c C) as [Kc Fc Pc Zc Sc].
      assert (Q : 0 < q (z c) (z c)) by (rewrite entry_form by auto; nra).
      destruct (to_minimum strict n M S x (z c) (is_minimal _ _ _ H) (column_within c C P) Q) as [My Py].
      set (s := - q (z c) x / q (z c) (z c)) in *. exists (along x s (z c)).
      split; [|intros i Hi Xi; unfold along; rewrite Xi, (column_within c C P i); auto; ring].
      assert (Off : forall d, In d cs -> key d <> key c -> z c (key d) = 0).
      { intros d D N. apply Zc. intros [|F]; auto. now apply (key_free _ _ (columns_ok _ _ _ H d D)). }
      split; auto.
      - constructor; auto. apply H.
      - intros i [<-|F]; auto. destruct (fixed_positive _ _ _ H i F). auto.
      - unfold pivoted. rewrite map_map. apply distinct_filter, H.
      - intros e E. apply in_map_iff in E as (d & <- & D). apply filter_In in D as [D N]. apply negb_true_iff, Nat.eqb_neq in N.
        destruct (eliminated_spec c d C D) as (h & Ph & E). destruct (columns_ok _ _ _ H d D) as [Kd Fd Pd Zd Sd].
        split; cbn [key eliminated]; auto; fold (eliminated I c (entry I c c) d).
        + simpl. intuition.
        + rewrite E, Off by auto. apply Rmult_lt_0_compat; nra.
        + intros i Ni. rewrite E, Zc, Zd; simpl in *; try tauto. lra.
        + intros i Hi. transitivity (h * IZR (entry I c c) * image n M (z d) i + - h * IZR (entry I c d) * image n M (z c) i).
          * unfold image, below. rewrite <- !sum_scale, <- sum_add. apply sum_ext. intros. rewrite E. ring.
          * destruct Hi as [<-|F]; [rewrite <- !entry_image by auto|rewrite Sc, Sd by auto]; ring.
      - intros i Hi. unfold pivoted, without. rewrite sum_map, sum_filter.
        transitivity (sum cs (fun d => weight x d * z d i + weight x d * q (z c) (z d) * (- z c i / q (z c) (z c)))).
        + rewrite sum_add, sum_scale_r, <- form_spanned, <- (spanned _ _ _ H) by auto. unfold along, s. field. lra.
        + apply sum_ext. intros d D. destruct (Nat.eqb_spec (key d) (key c)) as [K|K]; cbn [negb].
          * rewrite (same_key cs d c) by (auto; apply H). field. lra.
          * destruct (eliminated_spec c d C D) as (h & Ph & E). destruct (columns_ok _ _ _ H d D) as [_ _ Pd _ _].
            unfold weight, along. rewrite !E. cbn [key eliminated]. rewrite Off, !entry_form by auto. field. repeat split; nra.
    Qed.

    (** The weights of x are a vector at which a Gram matrix on the columns has the value of x. *)
    Lemma counter_weights : exists y, nonnegative (length cs) y /\ nonzero (length cs) y /\
      forall R, symmetric R -> bil (length cs) (get (gram n R (map (as_sparse I) cs))) y y = bil n R x x.
    Proof.
      destruct some_key as (c & C & P). exists (fun k => weight x (nth k cs c)). repeat split.
      - intros k Hk. now apply weight_nonneg, nth_In.
      - destruct (In_nth _ _ c C) as (k & Hk & E). exists k. split; auto. rewrite E. pose proof (weight_key c C). nra.
      - intros R SR. rewrite <- (map_length (as_sparse I)), gram_form; auto.
        + match goal with |- bil _ _ ?v _ = _ => assert (E : forall i, (i < n)%nat -> v i = x i); [|now apply bil_ext] end.
          intros i Hi. rewrite (spanned _ _ _ H), (sum_nth cs c) by auto. unfold combine_all. rewrite map_length.
          apply below_ext. intros k Hk. now rewrite (nth_map_in _ _ _ c).
        + intros v V. apply in_map_iff in V as (d & <- & D). now apply column_sparse.
    Qed.
  End Counter.

  Definition block I cs := gram n M (map (as_sparse I) cs).

  Lemma block_sound I cs x : clean strict (length cs) (get (block I cs)) -> ~ counter I cs x.
  Proof.
    intros B H. destruct (counter_weights I cs x H) as (y & N & Z & E). apply (B y). repeat split; auto.
    unfold block. rewrite E by auto. apply H.
  Qed.

  (** The cover is N/den. Its negative entries count as zero. *)
  Definition covers (propose : table -> factor) I cs (den : Z) (N : matrix) : bool :=
    let G := gram n (fun i j => den * M i j - Z.max 0 (N (Nat.max i j) (Nat.min i j)))%Z (map (as_sparse I) cs) in
    (0 <? den)%Z && check_semidefinite strict (length cs) G (propose G).

  Lemma covers_sound propose I cs den N x : covers propose I cs den N = true -> ~ counter I cs x.
  Proof.
    unfold covers. intros C H. apply andb_prop in C as [D C]. to_reals D. apply check_semidefinite_sound in C.
    destruct (counter_weights I cs x H) as (y & _ & Z & E). destruct (C y) as [A B]. clear C.
    destruct (is_minimal _ _ _ H) as [(X & _ & L) _].
    rewrite E in A, B by (intros i j; now rewrite S, (Nat.max_comm i), (Nat.min_comm i)).
    match type of A with 0 <= bil _ ?R _ _ => assert (U : 1 * bil n R x x <= IZR den * q x x) by (apply bil_below; auto; intros; lia) end.
    unfold low in L. destruct strict; [specialize (B eq_refl Z)|]; nra.
  Qed.
End Rules.
