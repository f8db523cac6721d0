(** The graph rule, and bounds on cliques. A set of vertices is the set bits of an integer. *)
From Copos Require Export Minimal.

Definition has (s : Z) (v : nat) := Z.testbit s (Z.of_nat v).
Definition single (v : nat) := Z.shiftl 1 (Z.of_nat v).
Definition set_of (l : list nat) := fold_right (fun v s => Z.lor (single v) s) 0%Z l.
Definition subset (s t : Z) := (Z.land s t =? s)%Z.

Lemma has_single v u : has (single v) u = (v =? u)%nat.
Proof.
  unfold has, single. rewrite Z.shiftl_1_l, Z.pow2_bits_eqb by lia.
  destruct (Z.eqb_spec (Z.of_nat v) (Z.of_nat u)), (Nat.eqb_spec v u); auto; lia.
Qed.

Lemma has_set_of l u : has (set_of l) u = true <-> In u l.
Proof.
  induction l as [|v l IH]; simpl; [unfold has; rewrite Z.testbit_0_l; easy|].
  rewrite <- IH, <- Nat.eqb_eq, <- has_single, <- orb_true_iff. unfold has. now rewrite Z.lor_spec.
Qed.

Lemma has_subset s t v : subset s t = true -> has s v = true -> has t v = true.
Proof. unfold subset, has. intros <-%Z.eqb_eq. rewrite Z.land_spec. now intros []%andb_prop. Qed.

Lemma subset_spec s t : (forall v, has s v = true -> has t v = true) -> subset s t = true.
Proof.
  intros H. apply Z.eqb_eq, Z.bits_inj'. intros k K. specialize (H (Z.to_nat k)). unfold has in H. rewrite Z2Nat.id in H by auto.
  rewrite Z.land_spec. destruct (Z.testbit s k); auto.
Qed.

(** A node need not speak of what holds the support of a listed zero. zs has those supports, and is empty outside the claim zeros. *)
Definition avoids (zs : list Z) (P : nat -> Prop) := forall z, In z zs -> ~ forall v, has z v = true -> P v.
Definition spares n zs (x : vector) := avoids zs (fun v => (v < n)%nat /\ 0 < x v).

Lemma avoids_subset zs P s : avoids zs P -> existsb (fun z => subset z (set_of s)) zs = true -> ~ forall v, In v s -> P v.
Proof. intros A (z & Z & S)%existsb_exists H. apply (A z Z). intros v V. eapply H, has_set_of, has_subset; eauto. Qed.

(** A graph lists the neighbours of each vertex. *)
Definition graph := list Z.
Definition around (g : graph) (v : nat) := nth v g 0%Z.
Definition clique (g : graph) (Q : list nat) :=
  NoDup Q /\ forall u v, In u Q -> In v Q -> u <> v -> has (around g u) v = true.
Definition capped (g : graph) (zs : list Z) (room K : Z) :=
  forall Q, clique g Q -> (forall v, In v Q -> has K v = true) -> avoids zs (fun v => In v Q) -> (Z.of_nat (length Q) <= room)%Z.

(** What is left of the supports once v is chosen, where that lies among the candidates. *)
Definition beyond (zs : list Z) (v : nat) (K : Z) := flat_map (fun z => let rest := Z.ldiff z (single v) in if subset rest K then [rest] else []) zs.

Lemma has_without K v u : has K u = true -> u <> v -> has (Z.ldiff K (single v)) u = true.
Proof. intros H N. unfold has. rewrite Z.ldiff_spec. fold (has K u) (has (single v) u). rewrite has_single, H. destruct (Nat.eqb_spec v u); auto. Qed.

Lemma capped_zero g zs room K v : existsb (fun z => subset z (set_of [v])) zs = true -> capped g zs room (Z.ldiff K (single v)) -> capped g zs room K.
Proof.
  intros E H Q C HK Av. apply H; auto. intros u U. apply has_without; auto. intros ->. apply (avoids_subset _ _ _ Av E). now intros w [<-|[]].
Qed.

Lemma capped_pivot g zs room K v L :
  capped g (beyond zs v L) (room - 1) (Z.land (Z.ldiff K (single v)) (around g v)) -> capped g zs room (Z.ldiff K (single v)) -> capped g zs room K.
Proof.
  intros A B Q [D E] HK Av.
  assert (R : forall u, In u Q -> u <> v -> has (Z.ldiff K (single v)) u = true) by auto using has_without.
  destruct (in_dec Nat.eq_dec v Q) as [V|V]; [|apply B; [now split|intros; apply R; congruence|easy]].
  destruct (in_split _ _ V) as (l & r & ->). pose proof (NoDup_remove _ _ _ D) as [D' N].
  assert (I : forall u, In u (l ++ r) -> In u (l ++ v :: r)) by (intros u; rewrite !in_app_iff; simpl; tauto).
  assert (Z.of_nat (length (l ++ r)) <= room - 1)%Z; [|rewrite app_length in *; simpl; lia].
  apply A; [split; auto| |].
  - intros u U. unfold has. rewrite Z.land_spec. apply andb_true_intro. split; [apply R|apply E]; auto; congruence.
  - intros rest (z & Z & Rest)%in_flat_map H. cbv zeta in Rest. destruct (subset _ L); [destruct Rest as [<-|[]]|easy].
    apply (Av z Z). intros u U. destruct (Nat.eq_dec u v) as [->|]; auto using has_without.
Qed.

(** Groups of colour classes. With a trail, no clique hits all the classes of the group. *)
Definition colouring := list (list (list nat) * option (list nat)).

Fixpoint independent (g : graph) (class : list nat) : bool :=
  match class with
  | [] => true
  | u :: rest => let near := around g u in forallb (fun v => negb ((u =? v)%nat || has near v)) rest && independent g rest
  end.

Fixpoint refutes (g : graph) (classes : list (list nat)) (trail : list nat) : bool :=
  match trail with
  | [] => existsb (forallb (fun _ => false)) classes
  | u :: rest =>
    let near := around g u in
    existsb (forallb (Nat.eqb u)) classes && refutes g (map (filter (fun v => (u =? v)%nat || has near v)) classes) rest
  end.

Definition worth (group : list (list nat) * option (list nat)) : Z :=
  (Z.of_nat (length (fst group)) - match snd group with Some _ => 1 | None => 0 end)%Z.
Definition members (c : colouring) := flat_map (fun group => concat (fst group)) c.

Definition colours (g : graph) (room K : Z) (c : colouring) : bool :=
  (zsum c worth <=? room)%Z && subset K (set_of (members c)) &&
  forallb (fun group => forallb (independent g) (fst group) &&
    match snd group with Some trail => refutes g (fst group) trail | None => true end) c.

Section Clique.
  Variables (g : graph) (Q : list nat).
  Hypothesis C : clique g Q.

  Definition inside v := if in_dec Nat.eq_dec v Q then true else false.
  Definition count l := length (filter inside l).
  Definition hits class := exists v, In v class /\ In v Q.

  Lemma count_app a b : count (a ++ b) = (count a + count b)%nat.
  Proof. unfold count. now rewrite filter_app, app_length. Qed.

  Lemma count_hits class : count class = 0%nat \/ hits class.
  Proof.
    unfold count. destruct (filter inside class) as [|v r] eqn:E; auto. right. exists v.
    assert (I : In v (filter inside class)) by (rewrite E; now left). apply filter_In in I. unfold inside in I. now destruct (in_dec _ _ _).
  Qed.

  Lemma count_independent class : independent g class = true -> (count class <= 1)%nat.
  Proof.
    induction class as [|u class IH]; simpl; auto. intros [A B]%andb_prop. specialize (IH B). unfold count in *. simpl.
    unfold inside at 1. destruct (in_dec _ _ _) as [U|]; auto. simpl. destruct (count_hits class) as [Z|(v & I & V)]; [unfold count in Z; lia|].
    eapply forallb_forall in A; eauto. apply negb_true_iff, orb_false_elim in A as [N%Nat.eqb_neq E]. now rewrite (proj2 C u v) in E.
  Qed.

  Lemma refutes_sound trail : forall classes, refutes g classes trail = true -> ~ forall class, In class classes -> hits class.
  Proof.
    induction trail as [|u trail IH]; simpl; intros classes H All.
    - apply existsb_exists in H as (class & I & E). destruct (All _ I) as (v & V & _). now eapply forallb_forall in E; eauto.
    - apply andb_prop in H as [(class & I & E)%existsb_exists R]. destruct (All _ I) as (v & V & U).
      eapply forallb_forall in E; eauto. apply Nat.eqb_eq in E as <-. apply (IH _ R). intros c (d & <- & D)%in_map_iff.
      destruct (All _ D) as (w & W & WQ). exists w. split; auto. apply filter_In. split; auto.
      destruct (Nat.eqb_spec u w); auto. now apply C.
  Qed.

  Lemma count_classes classes : forallb (independent g) classes = true ->
    (count (concat classes) < length classes)%nat \/
    count (concat classes) = length classes /\ forall class, In class classes -> hits class.
  Proof.
    induction classes as [|c classes IH]; simpl; [now right|]. intros [A%count_independent B%IH]%andb_prop. rewrite count_app.
    destruct B as [|[E All]]; [lia|]. destruct (count_hits c); [lia|]. destruct (count c) as [|[|]]; [lia| |lia].
    right. split; [lia|]. intros d [<-|]; auto.
  Qed.

  Lemma colours_clique room K c : colours g room K c = true -> (forall v, In v Q -> has K v = true) -> (Z.of_nat (length Q) <= room)%Z.
  Proof.
    unfold colours. intros [[R%Z.leb_le Sub]%andb_prop G]%andb_prop HK.
    assert (length Q <= count (members c))%nat.
    { apply NoDup_incl_length; [apply C|]. intros v V. apply filter_In. unfold inside. destruct (in_dec _ _ _); [|easy].
      split; auto. apply has_set_of, (has_subset K); auto. }
    assert (Z.of_nat (count (members c)) <= zsum c worth)%Z; [clear - G C|lia].
    induction c as [|[classes trail] c IH]; [easy|]. simpl in G. apply andb_prop in G as [[A%count_classes T]%andb_prop G%IH].
    cbn [members flat_map zsum]. fold (members c). rewrite count_app. unfold worth at 1. cbn [fst snd].
    destruct trail as [trail|]; [|lia]. destruct A as [|[_ All]]; [lia|]. now destruct (refutes_sound _ _ T).
  Qed.
End Clique.

Lemma colours_sound g zs room K c : colours g room K c = true -> capped g zs room K.
Proof. intros H Q C HK _. now apply (colours_clique g Q C room K c). Qed.

Lemma bil_support n M l x : NoDup l -> (forall i, In i l -> (i < n)%nat) -> (forall i, (i < n)%nat -> ~ In i l -> x i = 0) ->
  bil n M x x = sum l (fun i => sum l (fun j => x i * IZR (M i j) * x j)).
Proof.
  intros D B Z. rewrite bil_double, (below_support n l); auto.
  - apply sum_ext. intros i _. apply below_support; auto. intros j Hj N. rewrite (Z j); auto. ring.
  - intros i Hi N. apply below_zero. intros. rewrite (Z i); auto. ring.
Qed.

Definition clique_matrix (g : graph) (vs : list nat) (k : Z) : table :=
  tabulate (length vs) (fun a b => if negb (a =? b)%nat && has (around g (nth a vs 0%nat)) (nth b vs 0%nat) then (-1)%Z else k).

Lemma capped_cone g zs room K vs k : (0 <=? k)%Z && (k <=? room)%Z && subset K (set_of vs) = true ->
  clean true (length vs) (get (clique_matrix g vs k)) -> capped g zs room K.
Proof.
  intros [[K0%Z.leb_le KR%Z.leb_le]%andb_prop Sub]%andb_prop Cl Q [D E] HK _. apply Z.nlt_ge. intros Big.
  assert (P : exists P, map (fun a => nth a vs 0%nat) P = Q /\ forall a, In a P -> (a < length vs)%nat).
  { clear - HK Sub. induction Q as [|v Q IH]; [now exists []|]. destruct IH as (P & <- & B); [auto with datatypes|].
    destruct (In_nth vs v 0%nat) as (a & A & <-); [apply has_set_of, (has_subset K); auto with datatypes|].
    exists (a :: P). split; auto. intros b [<-|]; auto. }
  destruct P as (P & <- & B). rewrite map_length in Big. pose proof (NoDup_map_inv _ _ D) as DP.
  assert (Inj : forall a b, In a P -> In b P -> nth a vs 0%nat = nth b vs 0%nat -> a = b).
  { clear - D. induction P as [|c P IH]; [easy|]. inversion D; subst. intros a b [->|A] [->|B] E; auto;
      [apply (in_map (fun a => nth a vs 0%nat)) in B|apply (in_map (fun a => nth a vs 0%nat)) in A]; congruence. }
  set (x a := if in_dec Nat.eq_dec a P then 1 else 0).
  assert (One : forall a, In a P -> x a = 1) by (intros; unfold x; now destruct (in_dec _ _ _)).
  apply (Cl x). repeat split.
  - intros a _. unfold x. destruct (in_dec _ _ _); lra.
  - destruct P as [|a P']; [simpl in Big; lia|]. exists a. rewrite One by now left. split; [apply B; now left|lra].
  - rewrite (bil_support _ _ P); auto; [|intros; unfold x; now destruct (in_dec _ _ _)].
    rewrite (sum_ext _ _ (fun _ => IZR k + 1 - INR (length P))).
    + rewrite sum_const. assert (L : (k + 1 <= Z.of_nat (length P))%Z) by lia. apply IZR_le in L. rewrite plus_IZR, <- INR_IZR_INZ in L.
      pose proof (pos_INR (length P)). simpl. nra.
    + intros a A. rewrite (sum_ext _ _ (fun b => delta a b * (IZR k + 1) + -1)), sum_add, sum_delta, sum_const; auto; [ring|].
      intros b Hb. rewrite !One by auto. unfold clique_matrix, delta.
      match goal with |- context [tabulate ?m ?f] => destruct (get_either m f a b) as [-> | ->]; auto end;
        destruct (Nat.eqb_spec a b), (Nat.eqb_spec b a); try congruence; simpl; try ring;
        rewrite E by (auto using (in_map (fun a => nth a vs 0%nat))); ring.
Qed.

Section Rule.
  Variables (strict : bool) (n : nat) (B : matrix).

  Definition adjacent i j := (B i j <=? 0)%Z || (B i j * B i j <? B i i * B j j)%Z.
  Definition graph_of : graph := map (fun i => set_of (filter (adjacent i) (seq 0 n))) (seq 0 n).

  Definition has_capacity (k : Z) : bool :=
    all_below n (fun i => (0 <? B i i)%Z && all_below n (fun j =>
      (0 <=? B i j)%Z || ((k - 1) * (k - 1) * (B i j * B i j) + (if strict then 1 else 0) <=? B i i * B j j)%Z)).

  Lemma pair_bound (c a b e u v : R) : 0 <= c -> 0 < a -> 0 < b -> 0 < u -> 0 < v ->
    0 <= e \/ low (negb strict) (c * c * (e * e) - a * b) -> ~ low strict (2 * c * (u * e * v) + a * u * u + b * v * v).
  Proof.
    intros C A Hb U V H. assert (0 < a * u * u) by (repeat apply Rmult_lt_0_compat; auto).
    assert (0 < b * v * v) by (repeat apply Rmult_lt_0_compat; auto). unfold low in *. destruct H as [E|E].
    - assert (0 <= c * (u * e * v)) by (repeat apply Rmult_le_pos; lra). destruct strict; lra.
    - pose proof (Rle_0_sqr (a * u + c * e * v)) as Sq. unfold Rsqr in Sq. assert (0 < v * v) by nra.
      set (t := 2 * c * (u * e * v) + a * u * u + b * v * v).
      assert (a * t = (a * u + c * e * v) * (a * u + c * e * v) - (c * c * (e * e) - a * b) * (v * v)) by (unfold t; ring).
      set (w := c * c * (e * e) - a * b) in *. destruct strict; simpl in E; nra.
  Qed.

  Lemma graph_sound k zs x : symmetric B -> has_capacity k = true -> capped graph_of zs k (set_of (seq 0 n)) -> spares n zs x -> ~ minimal strict n B x.
  Proof.
    intros S Cap Bd Sp Mx. pose proof Mx as [(X & (r & Hr & Xr) & L) _].
    assert (Dg : forall i, (i < n)%nat -> 0 < IZR (B i i)).
    { intros i Hi. pose proof (all_below_spec _ _ Cap i Hi) as [D _]%andb_prop. now to_reals D. }
    set (J := filter (fun i => if Rlt_dec 0 (x i) then true else false) (seq 0 n)).
    assert (HJ : forall i, In i J <-> (i < n)%nat /\ 0 < x i).
    { intros i. unfold J. rewrite filter_In, in_range. destruct (Rlt_dec 0 (x i)); intuition easy. }
    assert (DJ : NoDup J) by apply NoDup_filter, seq_NoDup. clearbody J.
    assert (Size : (Z.of_nat (length J) <= k)%Z).
    { apply Bd; [split; auto|intros v []%HJ; now apply has_set_of, in_range|intros z Z H; apply (Sp z Z); intros; now apply HJ, H].
      intros i j [Hi Xi]%HJ [Hj Xj]%HJ N. unfold around, graph_of. rewrite nth_range by auto.
      apply has_set_of, filter_In. split; [now apply in_range|]. unfold adjacent.
      destruct (Z.leb_spec (B i j) 0) as [|P%IZR_lt], (Z.ltb_spec (B i j * B i j) (B i i * B j j)) as [|F%IZR_le]; auto. exfalso.
      rewrite !mult_IZR in F. specialize (Dg i Hi).
      apply (mixed strict n B S x (along (times (IZR (B i j)) (delta i)) (- IZR (B i i)) (delta j)) j i); auto.
      - intros l _ Z. unfold along, times. rewrite !delta_other by (intros ->; lra). ring.
      - unfold along, times. rewrite delta_same, delta_other by auto. lra.
      - unfold along, times. rewrite delta_same, delta_other by auto. lra.
      - rewrite bil_along, bil_times, (bil_sym n B S (delta j)), bil_times_l, !bil_deltas by auto. nra. }
    rewrite (bil_support _ _ J) in L; auto; [|now intros i []%HJ|intros i Hi N; destruct (X i Hi); auto; destruct N; now apply HJ].
    assert (R : In r J) by (apply HJ; destruct (X r Hr); [auto|lra]).
    set (a i := IZR (B i i) * x i * x i). assert (Pa : forall i, In i J -> 0 < a i).
    { intros i []%HJ. repeat apply Rmult_lt_0_compat; auto. }
    destruct J as [|u [|v J']] eqn:EJ; [easy|specialize (Pa u (or_introl eq_refl)); unfold a, low in *; simpl in L; destruct strict; lra|].
    assert (UV : In u J /\ In v J /\ u <> v /\ (2 <= k)%Z) by (rewrite EJ; inversion DJ; cbn [length] in Size; simpl in *; intuition lia).
    rewrite <- EJ in *. clear EJ. destruct UV as (U & V & N & K%IZR_le). apply IZR_le in Size. rewrite <- INR_IZR_INZ in Size.
    set (c := IZR k - 1). set (e i j := 2 * c * (x i * IZR (B i j) * x j) + a i + a j + delta i j * (- (2 * c + 2) * a i)).
    assert (Off : forall i j, In i J -> In j J -> i <> j -> ~ low strict (e i j)).
    { intros i j [Hi Xi]%HJ [Hj Xj]%HJ Ne. unfold e. rewrite delta_other, Rmult_0_l, Rplus_0_r by auto.
      apply pair_bound; auto; [unfold c; lra|]. pose proof (all_below_spec _ _ Cap i Hi) as [_ Row]%andb_prop.
      pose proof (all_below_spec _ _ Row j Hj) as [F|F]%orb_prop; to_reals F; auto. right. revert F. push. unfold c, low. destruct strict; simpl; lra. }
    assert (E : forall i j, In i J -> In j J -> 0 <= e i j).
    { intros i j Hi Hj. destruct (Nat.eq_dec i j) as [<-|Ne]; [unfold e, a; rewrite delta_same; lra|].
      specialize (Off i j Hi Hj Ne). unfold low in Off. destruct strict; lra. }
    assert (T : e u v <= sum J (fun i => sum J (e i))).
    { apply Rle_trans with (sum J (e u)); [apply sum_term|apply (sum_term J (fun i => sum J (e i)))]; auto using sum_nonneg. }
    rewrite (sum_ext _ _ (fun i => 2 * c * sum J (fun j => x i * IZR (B i j) * x j) + (INR (length J) - 2 * c - 2) * a i + sum J a)) in T.
    - rewrite !sum_add, !sum_scale, sum_const in T. assert (0 <= sum J a) by (apply sum_nonneg; left; auto).
      specialize (Off u v U V N). change (fun a0 => a a0) with a in T. unfold low, c in *. destruct strict; nra.
    - intros i Hi. unfold e. rewrite !sum_add, sum_delta, sum_scale, sum_const by auto. change (fun a0 => a a0) with a. ring.
  Qed.
End Rule.
