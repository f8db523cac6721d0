(** Nodes of a polyhedral cone, and their rules. The subspace L is given by equations, and a basis spans it. *)
From Copos Require Export Minimal Definite.

Notation ints := (list Z).
Definition re (v : ints) : vector := fun i => IZR (nth i v 0%Z).

Record cone := { forms : list ints; equations : list ints; basis : list ints; held : list nat; free : list nat }.

Definition mem (i : nat) := existsb (Nat.eqb i).

Lemma mem_In i l : mem i l = true -> In i l.
Proof. now intros (j & J & ->%Nat.eqb_eq)%existsb_exists. Qed.

Lemma dot_spec n : forall a b, IZR (dot n a b) = below n (fun i => re a i * re b i).
Proof.
  induction n as [|n IH]; intros; [easy|]. rewrite dot_S, below_S. push. rewrite IH. unfold re. f_equal.
  - now destruct a, b.
  - apply below_ext. intros [|i] _; now destruct a, b.
Qed.

Definition sparse_of (n : nat) (f : nat -> Z) : sparse :=
  {| support := filter (fun i => negb (f i =? 0)%Z) (seq 0 n); value := fun i => if (i <? n)%nat then f i else 0%Z |}.

Lemma sparse_of_ok n f : sparse_ok n (sparse_of n f).
Proof.
  repeat split; simpl; [apply NoDup_filter, seq_NoDup|now intros i [?%in_range _]%filter_In|].
  intros i N. destruct (Nat.ltb_spec i n), (Z.eqb_spec (f i) 0) as [|E%Z.eqb_neq]; auto. destruct N. apply filter_In. now rewrite in_range, E.
Qed.

Lemma real_sparse_of n f i : (i < n)%nat -> real (sparse_of n f) i = IZR (f i).
Proof. intros H%Nat.ltb_lt. unfold real. simpl. now rewrite H. Qed.

Section Cones.
  Variables (strict : bool) (n : nat) (M : matrix).
  Notation q := (bil n M).

  Definition ints_of (f : nat -> Z) : ints := map f (seq 0 n).
  Definition lin (h : ints) (x : vector) := below n (fun i => re h i * x i).

  Lemma re_ints_of f i : (i < n)%nat -> re (ints_of f) i = IZR (f i).
  Proof. intros. unfold re, ints_of. now rewrite nth_range. Qed.

  Lemma lin_along h x t d : lin h (along x t d) = lin h x + t * lin h d.
  Proof. unfold lin, below, along. rewrite <- sum_scale, <- sum_add. apply sum_ext. intros. ring. Qed.

  Lemma lin_times h t d : lin h (times t d) = t * lin h d.
  Proof. unfold lin, below, times. rewrite <- sum_scale. apply sum_ext. intros. ring. Qed.

  Lemma lin_zero h x : (forall i, (i < n)%nat -> x i = 0) -> lin h x = 0.
  Proof. intros H. apply below_zero. intros. rewrite H; auto. ring. Qed.

  Lemma dot_lin h v : IZR (dot n h v) = lin h (re v).
  Proof. apply dot_spec. Qed.

  Fixpoint span (bs : list ints) (x : vector) : Prop :=
    match bs with [] => forall i, (i < n)%nat -> x i = 0 | b :: rest => exists t, span rest (along x t (re b)) end.

  Lemma span_ext bs : forall x y, (forall i, (i < n)%nat -> x i = y i) -> span bs x -> span bs y.
  Proof.
    induction bs as [|b bs IH]; simpl; intros x y E; [intros Z i Hi; rewrite <- E; auto|].
    intros [t H]. exists t. revert H. apply IH. intros. unfold along. now rewrite E.
  Qed.

  Lemma span_along bs s : forall x y, span bs x -> span bs y -> span bs (along x s y).
  Proof.
    induction bs as [|b bs IH]; simpl; intros x y; [intros X Y i Hi; unfold along; rewrite X, Y; auto; ring|].
    intros [t X] [u Y]. exists (t + s * u). generalize (IH _ _ X Y). apply span_ext. intros. unfold along. ring.
  Qed.

  Definition vanishes (bs : list ints) (h : ints) := forallb (fun b => dot n h b =? 0)%Z bs.

  Lemma vanishes_sound h bs : vanishes bs h = true -> forall x, span bs x -> lin h x = 0.
  Proof.
    induction bs as [|b bs IH]; simpl; [auto using lin_zero|]. intros [B V]%andb_prop x [t H]. to_reals B.
    apply IH in H; auto. rewrite lin_along, <- dot_lin, B in H. lra.
  Qed.

  Definition shorten (v : ints) : ints :=
    let g := fold_left Z.gcd v 0%Z in
    if (0 <? g)%Z && forallb (fun a => a mod g =? 0)%Z v then map (fun a => a / g)%Z v else v.

  Lemma shorten_spec v : exists g, 0 < g /\ forall i, re v i = g * re (shorten v) i.
  Proof.
    unfold shorten. generalize (fold_left Z.gcd v 0%Z). intros g. destruct (_ && _) eqn:H; [|exists 1; split; intros; lra].
    apply andb_prop in H as [G%Z.ltb_lt D]. exists (IZR g). split; [now apply IZR_lt|]. intros i. unfold re. rewrite <- mult_IZR. f_equal.
    revert i. induction v as [|a v IH]; intros [|i]; simpl in *; try lia; apply andb_prop in D as [A%Z.eqb_eq D]; auto.
    apply Z_div_exact_full_2; lia.
  Qed.

  Fixpoint cut_down (h : ints) (bs : list ints) : list ints :=
    match bs with
    | [] => []
    | b :: rest =>
      let a := dot n h b in
      if (a =? 0)%Z then b :: cut_down h rest
      else map (fun v => let c := dot n h v in
                 if (c =? 0)%Z then v else shorten (ints_of (fun i => a * nth i v 0 - c * nth i b 0)%Z)) rest
    end.

  Lemma cut_down_sound h bs : forall x, span bs x -> lin h x = 0 -> span (cut_down h bs) x.
  Proof.
    induction bs as [|b bs IH]; simpl; auto. intros x [t H] Z. destruct (Z.eqb_spec (dot n h b) 0) as [E|N%not_0_IZR].
    - exists t. apply IH; auto. rewrite lin_along, <- dot_lin, E. lra.
    - clear IH. rewrite dot_lin in N. set (f := fun v : ints => _).
      assert (G : forall y, span bs y -> span (map f bs) (along y (- lin h y / lin h (re b)) (re b))).
      { clear H. induction bs as [|v bs IH]; simpl; [intros y Y i Hi; unfold along; rewrite lin_zero, Y; auto; lra|].
        intros y [u Y%IH]. assert (F : exists g, forall i, (i < n)%nat -> g * re (f v) i = re v i - lin h (re v) / lin h (re b) * re b i).
        { unfold f. destruct (Z.eqb_spec (dot n h v) 0) as [E|_]; [exists 1; intros; rewrite <- (dot_lin h v), E; lra|].
          match goal with |- context [shorten ?w] => destruct (shorten_spec w) as (g & _ & E) end.
          exists (g / lin h (re b)). intros i Hi. apply (Rmult_eq_reg_l (lin h (re b))); auto. field_simplify; auto.
          rewrite <- E, re_ints_of by auto. push. rewrite !dot_lin. unfold re. ring. }
        destruct F as [g F]. exists (u * g). revert Y. apply span_ext. intros i Hi. rewrite lin_along. unfold along.
        rewrite Rmult_assoc, F by auto. now field. }
      generalize (G _ H). apply span_ext. intros. rewrite lin_along, Z. unfold along. now field.
  Qed.

  Definition form_at (c : cone) (k : nat) := nth k (forms c) [].
  Definition slack (c : cone) (x : vector) : vector := fun k => lin (form_at c k) x.
  Definition solves (c : cone) x := forall h, In h (equations c) -> lin h x = 0.
  Notation size c := (length (forms c)).

  Definition cone_bad c x := solves c x /\ nonnegative (size c) (slack c x) /\ nonzero n x /\ low strict (q x x).
  Definition cone_minimal c x := cone_bad c x /\
    forall y, cone_bad c y -> within (size c) (slack c y) (slack c x) -> within (size c) (slack c x) (slack c y).
  Definition spanning c := forall x, solves c x -> span (basis c) x.
  Definition cone_counter c x := spanning c /\ cone_minimal c x /\ forall k, In k (held c) -> 0 < slack c x k.
  Definition cone_closed c := forall x, ~ cone_counter c x.

  Lemma closed_clean c : held c = [] -> spanning c -> cone_closed c -> forall x, ~ cone_bad c x.
  Proof. intros E Sp H. apply (least_support (size c) (slack c)). intros x Mx. apply (H x). split; auto. split; auto. now rewrite E. Qed.

  Definition restrict (h : ints) (c : cone) :=
    {| forms := forms c; equations := h :: equations c; basis := cut_down h (basis c); held := held c; free := free c |}.
  Definition with_roles (c : cone) (I C : list nat) :=
    {| forms := forms c; equations := equations c; basis := basis c; held := I; free := C |}.
  Definition others (k : nat) (c : cone) := filter (fun l => negb (l =? k)%nat) (free c).
  Definition hold (k : nat) (c : cone) := with_roles c (k :: held c) (others k c).
  Definition release (k : nat) (c : cone) := restrict (form_at c k) (with_roles c (held c) (others k c)).
  Definition half (h : ints) (c : cone) :=
    {| forms := forms c ++ [h]; equations := equations c; basis := basis c; held := []; free := size c :: held c ++ free c |}.

  Lemma restrict_spanning h c : spanning c -> spanning (restrict h c).
  Proof. intros Sp x H. apply cut_down_sound; [apply Sp; intros g G|]; apply H; simpl; auto. Qed.

  Lemma counter_restrict h c x : cone_counter c x -> lin h x = 0 -> cone_counter (restrict h c) x.
  Proof.
    intros (Sp & [(E & B) Min] & P) Z. split; [now apply restrict_spanning|]. split; auto. split.
    - split; auto. intros g [<-|]; auto.
    - intros y (Ey & By). apply Min. split; auto. intros g G. apply Ey. now right.
  Qed.

  Lemma slack_sign c x k : cone_bad c x -> 0 <= slack c x k.
  Proof.
    intros (_ & N & _). destruct (lt_dec k (size c)); auto. unfold slack, form_at. rewrite nth_overflow by lia.
    right. symmetry. apply below_zero. intros [|i] _; unfold re; simpl; ring.
  Qed.

  Lemma cone_pivot c k : cone_closed (hold k c) -> cone_closed (release k c) -> cone_closed c.
  Proof.
    intros A B x H. pose proof H as (Sp & Mx & P). destruct (slack_sign c x k (proj1 Mx)).
    - apply (A x). split; auto. split; auto. intros l [<-|L]; auto. now apply P.
    - apply (B x), counter_restrict; auto.
  Qed.

  Definition opposite (h : ints) := ints_of (fun i => - nth i h 0)%Z.

  Lemma lin_opposite h x : lin (opposite h) x = - lin h x.
  Proof.
    replace (- lin h x) with (-1 * lin h x) by ring. unfold lin, below. rewrite <- sum_scale. apply below_ext. intros.
    unfold opposite. rewrite re_ints_of by auto. push. unfold re. ring.
  Qed.

  Lemma cone_split c h : cone_closed (half h c) -> cone_closed (half (opposite h) c) -> cone_closed c.
  Proof.
    intros A B x (Sp & [(E & N & V) _] & _).
    assert (G : forall g, cone_closed (half g c) -> ~ 0 <= lin g x).
    { intros g C P. apply (closed_clean (half g c) eq_refl Sp C x). split; auto. split; auto.
      intros k. unfold slack, form_at. simpl. rewrite app_length. simpl. intros K. destruct (lt_dec k (size c)).
      - rewrite app_nth1 by auto. now apply N.
      - replace k with (size c) by lia. now rewrite nth_middle. }
    apply G in A, B. rewrite lin_opposite in B. lra.
  Qed.

  (** On L, den times h is the sum of forms with the positive weights. *)
  Definition weighs (c : cone) (den : Z) (ws : list (nat * Z)) (h : ints) :=
    (0 <? den)%Z && forallb (fun w => (fst w <? size c)%nat && (0 <? snd w)%Z) ws &&
    vanishes (basis c) (ints_of (fun i => zsum ws (fun w => snd w * nth i (form_at c (fst w)) 0) - den * nth i h 0)%Z).

  Lemma weighs_sound c den ws h x : weighs c den ws h = true -> cone_counter c x ->
    0 <= lin h x /\ (lin h x = 0 -> forall w, In w ws -> slack c x (fst w) = 0).
  Proof.
    intros [[D W]%andb_prop V]%andb_prop (Sp & [B _] & _). to_reals D. eapply vanishes_sound in V; [|apply Sp, B].
    assert (P : forall w, In w ws -> 0 < IZR (snd w)).
    { intros w I. eapply forallb_forall in W; eauto. apply andb_prop in W as [_ W]. now to_reals W. }
    set (f w := IZR (snd w) * slack c x (fst w)).
    assert (N : forall w, In w ws -> 0 <= f w) by (intros; apply Rmult_le_pos; [left|]; auto using slack_sign).
    assert (E : sum ws f + - IZR den * lin h x = 0).
    { rewrite <- V. unfold f, slack, lin, below. erewrite sum_ext by (intros; symmetry; apply sum_scale).
      rewrite sum_swap, <- sum_scale, <- sum_add. apply below_ext. intros i Hi. rewrite re_ints_of by auto. push.
      rewrite IZR_zsum, Rmult_minus_distr_r, <- sum_scale_r. unfold re, Rminus. f_equal; [|ring]. apply sum_ext. intros. push. ring. }
    pose proof (sum_nonneg _ _ N). split; [nra|]. intros Z w I. pose proof (sum_term _ _ w N I) as T. rewrite Z in E.
    pose proof (slack_sign c x (fst w) B). specialize (P w I). unfold f at 1 in T. nra.
  Qed.

  Definition vanish (c : cone) (ws : list (nat * Z)) : list cone :=
    if existsb (fun w => mem (fst w) (held c)) ws then [] else [fold_right (fun w => release (fst w)) c ws].

  Lemma cone_vanish c den ws : weighs c den ws [] = true -> Forall cone_closed (vanish c ws) -> cone_closed c.
  Proof.
    intros W F x H. destruct (weighs_sound _ _ _ _ _ W H) as [_ Z].
    assert (E : lin [] x = 0) by (apply below_zero; intros [|i] _; unfold re; simpl; ring). specialize (Z E). clear W.
    unfold vanish in F. destruct (existsb _ ws) eqn:X.
    - apply existsb_exists in X as (w & I%Z & P%mem_In). apply H in P. lra.
    - apply Forall_inv in F. apply (F x). clear F X.
      assert (G : let d := fold_right (fun w => release (fst w)) c ws in cone_counter d x /\ forms d = forms c); [|apply G].
      induction ws as [|w ws IH]; simpl; auto. destruct IH as [C Fm]; [auto with datatypes|]. split; auto.
      apply counter_restrict; auto. unfold form_at. rewrite Fm. apply Z. now left.
  Qed.

  Hypothesis S : symmetric M.

  Definition is_direction (c : cone) (d : ints) :=
    existsb (fun i => negb (nth i d 0 =? 0)%Z) (seq 0 n) && forallb (fun h => dot n h d =? 0)%Z (equations c) &&
    all_below (size c) (fun k => mem k (held c) || (dot n (form_at c k) d =? 0)%Z).
  Definition image_of (d : ints) := ints_of (fun i => dot n (ints_of (M i)) d).
  Definition has_sign (c : cone) (d : ints) (sign : Z) := existsb (fun k => 0 <? sign * dot n (form_at c k) d)%Z (seq 0 (size c)).

  Lemma lin_image d x : lin (image_of d) x = q (re d) x.
  Proof.
    rewrite bil_sym by auto. apply below_ext. intros i Hi. unfold image_of. rewrite re_ints_of, dot_spec, Rmult_comm by auto. f_equal.
    apply below_ext. intros. now rewrite re_ints_of.
  Qed.

  Lemma has_sign_spec c d sign : has_sign c d sign = true -> exists k, (k < size c)%nat /\ 0 < IZR sign * slack c (re d) k.
  Proof. intros (k & K%in_range & P)%existsb_exists. to_reals P. rewrite mult_IZR, dot_lin in P. eauto. Qed.

  Section Direction.
    Variables (c : cone) (x : vector) (v : ints).
    Hypotheses (H : cone_counter c x) (D : is_direction c v = true).
    Notation d := (re v).

    Lemma direction_within : within (size c) (slack c d) (slack c x).
    Proof.
      intros k K Z. apply andb_prop in D as [_ A]. pose proof (all_below_spec _ _ A k K) as [P%mem_In|E]%orb_prop.
      - apply H in P. lra.
      - to_reals E. now rewrite dot_lin in E.
    Qed.

    Lemma moved_bad s : nonnegative (size c) (slack c (along x s d)) -> 2 * s * q d x + s * s * q d d <= 0 ->
      strict = false \/ nonzero n (along x s d) -> cone_bad c (along x s d).
    Proof.
      destruct H as (_ & [(E & _ & _ & L) _] & _). intros N V Z.
      assert (Lo : low strict (q (along x s d) (along x s d))) by (rewrite bil_along by auto; eapply low_le; [|exact L]; lra).
      repeat split; auto.
      - intros h I. apply andb_prop in D as [[_ A]%andb_prop _]. eapply forallb_forall in A; eauto. to_reals A.
        rewrite lin_along, <- dot_lin, A, E by auto. ring.
      - destruct Z as [->|]; auto. destruct (nonzero_or n (along x s d)); auto. rewrite bil_zero in Lo; auto. simpl in Lo. lra.
    Qed.

    Lemma moved_within s : within (size c) (slack c (along x s d)) (slack c x).
    Proof. intros k K Z. pose proof (direction_within k K Z) as W. unfold slack in *. rewrite lin_along, Z, W. ring. Qed.

    (** No form reaches zero on a way along which the vector stays bad. *)
    Lemma stays_positive s k : (k < size c)%nat -> 0 < slack c x k ->
      (forall t, 0 < t <= 1 -> 2 * (t * s) * q d x + t * s * (t * s) * q d d <= 0 /\ (strict = false \/ nonzero n (along x (t * s) d))) ->
      0 < slack c (along x s d) k.
    Proof.
      intros K P Way. apply Rnot_le_lt. intros Z. pose proof H as (_ & [(_ & N & _) Min] & _).
      assert (E : forall t l, slack c (along x (t * s) d) l = along (slack c x) t (times s (slack c d)) l).
      { intros. unfold slack. rewrite lin_along. unfold along, times. ring. }
      destruct (first_zero (size c) (slack c x) (times s (slack c d)) k) as (t & l & T & Nt & L & Pl & Zl); auto using within_times, direction_within.
      - unfold slack in Z. rewrite lin_along in Z. exact Z.
      - destruct (Way t T). assert (slack c x l = 0); [|lra].
        apply (Min (along x (t * s) d)); auto using moved_within; [|now rewrite E]. apply moved_bad; auto. intros j J. rewrite E. auto.
    Qed.

    Lemma moved_counter s :
      (forall t, 0 < t <= 1 -> 2 * (t * s) * q d x + t * s * (t * s) * q d d <= 0 /\ (strict = false \/ nonzero n (along x (t * s) d))) ->
      cone_counter c (along x s d).
    Proof.
      intros Way. pose proof H as (Sp & [(_ & N & _) Min] & P). pose proof (moved_within s) as W.
      split; auto. split; [split|].
      - destruct (Way 1) as [V Z]; [lra|]. rewrite Rmult_1_l in V, Z. apply moved_bad; auto.
        intros k K. destruct (N k K); [left; now apply stays_positive|rewrite W; auto; lra].
      - intros y B Wy k K Z. apply W, (Min y); auto. intros j J Zj. auto.
      - intros k I%P. destruct (lt_dec k (size c)); [now apply stays_positive|].
        unfold slack, form_at in I. rewrite nth_overflow in I by lia. unfold lin in I.
        rewrite below_zero in I; [lra|]. intros [|i] _; unfold re; simpl; ring.
    Qed.

    (** A ray on which the vector stays bad lowers no form. *)
    Lemma no_fall sign k : (k < size c)%nat -> sign * slack c d k < 0 -> sign * q d x <= 0 -> q d d <= 0 ->
      (forall s, 0 < s -> strict = false \/ nonzero n (along x (s * sign) d)) -> False.
    Proof.
      intros K F V C Z. assert (P : 0 < slack c x k).
      { destruct (slack_sign c x k) as [|E]; auto; [apply H|]. rewrite direction_within in F; auto. lra. }
      assert (E : - slack c x k / (sign * slack c d k) * (sign * slack c d k) = - slack c x k) by (field; split; nra).
      set (s := - slack c x k / (sign * slack c d k)) in *. assert (0 < s) by nra.
      assert (0 < slack c (along x (s * sign) d) k); [|unfold slack in *; rewrite lin_along in *; lra].
      apply stays_positive; auto. intros t T. rewrite <- Rmult_assoc with (r1 := t). assert (Ts : 0 < t * s) by nra. split; auto.
      pose proof (Rle_0_sqr (t * s * sign)) as Sq. unfold Rsqr in Sq. nra.
    Qed.
  End Direction.

  Definition follow (c : cone) (d : ints) : option (list cone) :=
    let im := image_of d in
    let curvature := dot n im d in
    if (0 <? curvature)%Z then Some [restrict im c]
    else if has_sign c d 1 && has_sign c d (-1) then Some []
    else if negb (strict || has_sign c d 1 || has_sign c d (-1)) && (curvature =? 0)%Z && vanishes (basis c) im then
      option_map (fun p => [restrict (ints_of (fun i => if (i =? p)%nat then 1 else 0)%Z) c]) (find (fun i => negb (nth i d 0 =? 0)%Z) (seq 0 n))
    else None.

  Lemma cone_follow c v next : is_direction c v = true -> follow c v = Some next -> Forall cone_closed next -> cone_closed c.
  Proof.
    unfold follow. intros D R F x H. pose proof (dot_lin (image_of v) v) as Cv. rewrite lin_image in Cv.
    pose proof H as (Sp & [(E & N & _ & L) _] & _).
    destruct (Z.ltb_spec 0 (dot n (image_of v) v)) as [C%IZR_lt|C%IZR_le]; rewrite Cv in C.
    - injection R as <-. apply Forall_inv in F. set (s := - q (re v) x / q (re v) (re v)).
      assert (V : q (re v) x = - s * q (re v) (re v)) by (unfold s; field; lra).
      apply (F (along x s (re v))), counter_restrict; [|rewrite lin_along, !lin_image; lra].
      apply moved_counter; auto. intros t T. rewrite V. assert (0 <= s * s * q (re v) (re v)) by (apply Rmult_le_pos; nra).
      split; [assert (0 <= t * (2 - t)) by nra; nra|right].
      destruct (nonzero_or n (along x (t * s) (re v))) as [|Z]; auto. exfalso.
      assert (X : forall j, (j < n)%nat -> x j = times (- (t * s)) (re v) j) by (intros j J; specialize (Z j J); unfold along, times in *; lra).
      destruct H as (_ & [(_ & _ & (i & Hi & Xi) & _) _] & _). rewrite X in Xi by auto. unfold times in Xi.
      rewrite (bil_ext _ _ _ _ _ _ X X), bil_times in L by auto. assert (0 < - (t * s) * - (t * s)) by nra. unfold low in L. destruct strict; nra.
    - destruct (has_sign c v 1 && _) eqn:Both.
      + apply andb_prop in Both as [(k & K & Pk)%has_sign_spec (l & Hl & Pl)%has_sign_spec].
        assert (G : forall j s, (j < size c)%nat -> 0 < s * slack c (re v) j -> nonzero n (along x s (re v))).
        { intros j s J P. destruct (nonzero_or n (along x s (re v))) as [|Z%(lin_zero (form_at c j))]; auto.
          rewrite lin_along in Z. specialize (N j J). unfold slack in *. lra. }
        destruct (Rle_lt_dec (q (re v) x) 0); [apply (no_fall c x v H D 1 l)|apply (no_fall c x v H D (-1) k)]; auto; try lra;
          intros s P; right; [apply (G k)|apply (G l)]; auto; nra.
      + destruct (negb _ && _ && _) eqn:Line; [|easy]. destruct (find _ _) as [p|] eqn:P; [|easy]. injection R as <-. apply Forall_inv in F.
        apply andb_prop in Line as [[[[W _]%orb_false_elim _]%negb_true_iff%orb_false_elim Z]%andb_prop V].
        apply find_some in P as [Hp%in_range Dp%negb_true_iff%Z.eqb_neq%not_0_IZR]. fold (re v p) in Dp.
        to_reals Z. rewrite Cv in Z. eapply vanishes_sound in V; [|apply Sp, E]. rewrite lin_image in V.
        apply (F (along x (- x p / re v p) (re v))), counter_restrict.
        * apply moved_counter; auto. intros t _. rewrite V, Z. split; auto. lra.
        * unfold lin. rewrite (below_single _ _ p); auto; [unfold along; now field|].
          intros i Hi Ne%Nat.eqb_neq. rewrite re_ints_of, Ne by auto. ring.
  Qed.

  Definition flat (c : cone) (d : ints) den ws :=
    negb strict && has_sign c d 1 && (dot n (image_of d) d <=? 0)%Z && weighs c den ws (image_of d).

  Lemma cone_flat c v den ws : is_direction c v = true -> flat c v den ws = true -> cone_closed c.
  Proof.
    intros D [[[W%negb_true_iff (k & K & P)%has_sign_spec]%andb_prop C]%andb_prop Ws]%andb_prop x H. to_reals C.
    destruct (weighs_sound _ _ _ _ _ Ws H) as [V _]. rewrite dot_lin, !lin_image in *. apply (no_fall c x v H D (-1) k); auto; lra.
  Qed.

  (** den times the form, less that of N on the forms gs, is semidefinite on L. *)
  Definition leaves (propose : table -> factor) (definite : bool) (c : cone) (gs : list ints) (den : Z) (N : matrix) : bool :=
    let columns := map (fun i => let column := map (fun g => nth i g 0%Z) gs in sparse_of (length gs) (fun k => nth k column 0%Z)) (seq 0 n) in
    let P := gram (length gs) N columns in
    let G := gram n (fun i j => den * M i j - get P i j)%Z (map (fun b => sparse_of n (fun i => nth i b 0%Z)) (basis c)) in
    (0 <? den)%Z && check_semidefinite definite (length (basis c)) G (propose G).

  Definition cone_covers propose (c : cone) (den : Z) (N : matrix) :=
    leaves propose strict c (forms c) den (fun k l => Z.max 0 (N (Nat.max k l) (Nat.min k l))).

  Lemma span_weights bs : forall x, span bs x -> exists y, forall i, (i < n)%nat -> below (length bs) (fun k => y k * re (nth k bs []) i) = x i.
  Proof.
    induction bs as [|b bs IH]; intros x; [intros Z; exists x; intros; now rewrite Z|]. intros [t [y Y]%IH].
    exists (fun k => match k with O => - t | Datatypes.S l => y l end). intros i Hi. cbn [length]. rewrite below_S. simpl. rewrite Y by auto. unfold along. ring.
  Qed.

  Lemma leaves_sound propose definite c gs den N x : symmetric N -> leaves propose definite c gs den N = true -> span (basis c) x -> nonzero n x ->
    let y k := lin (nth k gs []) x in 0 < IZR den /\ ~ low definite (IZR den * q x x - bil (length gs) N y y).
  Proof.
    unfold leaves. cbv zeta. set (columns := map _ (seq 0 n)). set (P := gram (length gs) N columns). set (vs := map _ (basis c)).
    intros SN [D C%check_semidefinite_sound]%andb_prop [y Y]%span_weights (i & Hi & Xi). to_reals D. split; auto.
    assert (Len : length vs = length (basis c)) by apply map_length.
    assert (V : forall j, (j < n)%nat -> combine_all vs y j = x j).
    { intros j J. rewrite <- Y by auto. unfold combine_all. rewrite Len. apply below_ext. intros k K.
      unfold vs. now rewrite (nth_map_in _ _ _ []), real_sparse_of. }
    assert (Z : nonzero (length (basis c)) y).
    { destruct (nonzero_or (length (basis c)) y) as [|Z]; auto. destruct Xi. rewrite <- Y by auto. apply below_zero. intros. rewrite Z; auto. ring. }
    assert (Ln : length columns = n) by (unfold columns; now rewrite map_length, seq_length).
    assert (G : forall k, (k < length gs)%nat -> combine_all columns x k = lin (nth k gs []) x).
    { intros k K. unfold combine_all. rewrite Ln. apply below_ext. intros j J. unfold columns.
      rewrite nth_range, real_sparse_of, (nth_map_in _ _ _ []) by auto. apply Rmult_comm. }
    rewrite <- (bil_ext _ _ _ _ _ _ G G), <- gram_form, Ln; auto; [fold P|intros v (j & <- & _)%in_map_iff; apply sparse_of_ok].
    destruct (C y) as [A B]. specialize (fun s => B s Z). rewrite <- Len, gram_form, (bil_ext _ _ _ _ _ _ V V) in A, B;
      try (intros a b; now rewrite S, get_symmetric); try (intros v (b & <- & _)%in_map_iff; apply sparse_of_ok).
    assert (R : bil n (fun i j => den * M i j - get P i j)%Z x x = IZR den * q x x + -1 * bil n (get P) x x).
    { rewrite !bil_double. unfold below. rewrite <- !sum_scale, <- sum_add. apply sum_ext. intros.
      rewrite <- !sum_scale, <- sum_add. apply sum_ext. intros. push. ring. }
    rewrite R in A, B. unfold low. destruct definite; [specialize (B eq_refl)|]; lra.
  Qed.

  Lemma cone_cover propose c den N : cone_covers propose c den N = true -> cone_closed c.
  Proof.
    intros H x (Sp & [(E & X & Z & L) _] & _). eapply leaves_sound in H as [D H]; eauto; [|intros k l; now rewrite Nat.max_comm, Nat.min_comm].
    set (v := bil (size c) _ _ _) in H. assert (0 <= v); [|unfold low in *; destruct strict; nra].
    unfold v. rewrite bil_double. apply sum_nonneg. intros k K%in_range. apply sum_nonneg. intros l K'%in_range.
    repeat apply Rmult_le_pos; try now apply X. apply IZR_le. lia.
  Qed.

  (** The form is at least factor/den times that of B on the weighted forms. In a strict proof, those have no common zero. *)
  Definition on_forms propose (c : cone) (ws : list (nat * Z)) (den factor : Z) (B : table) : bool :=
    let gs := map (fun w => let g := form_at c (fst w) in ints_of (fun i => snd w * nth i g 0)%Z) ws in
    (0 <? factor)%Z && forallb (fun w => 0 <=? snd w)%Z ws && leaves propose false c gs den (fun k l => factor * get B k l)%Z &&
    (negb strict || match fold_right cut_down (basis c) gs with [] => true | _ => false end).

  Lemma cone_orthant propose c ws den factor B : on_forms propose c ws den factor B = true -> clean strict (length ws) (get B) -> cone_closed c.
  Proof.
    unfold on_forms. cbv zeta. set (gs := map _ ws). intros [[[F W]%andb_prop H]%andb_prop K]%andb_prop C x (Sp & [Bad _] & _). to_reals F.
    pose proof Bad as (E & _ & Z & L). eapply leaves_sound in H as [D H]; eauto; [|intros k l; now rewrite get_symmetric].
    set (y k := lin (nth k gs []) x) in *. assert (Len : length gs = length ws) by apply map_length. rewrite Len in H.
    replace (bil (length ws) _ y y) with (IZR factor * bil (length ws) (get B) y y) in H
      by (rewrite !bil_double; unfold below; do 2 (rewrite <- sum_scale; apply sum_ext; intros); push; ring).
    destruct (nonzero_or (length ws) y) as [N|N].
    - apply (C y). repeat split; auto; [|unfold low in *; destruct strict; nra]. intros k Hk. unfold y, gs. rewrite (nth_map_in _ _ _ (0%nat, 0%Z)) by auto.
      eapply forallb_forall in W; [|apply (nth_In _ (0%nat, 0%Z) Hk)]. to_reals W. set (w := nth k ws _) in *.
      replace (lin _ x) with (IZR (snd w) * slack c x (fst w)); [apply Rmult_le_pos; auto using slack_sign|].
      unfold slack, lin, below. rewrite <- sum_scale. apply below_ext. intros. rewrite re_ints_of by auto. push. unfold re. ring.
    - rewrite (bil_zero _ _ y) in H by auto. unfold low in *. destruct strict eqn:St; [|nra].
      assert (G : span (fold_right cut_down (basis c) gs) x).
      { assert (A : forall g, In g gs -> lin g x = 0) by (intros g (k & Hk & <-)%(In_nth _ _ []); apply N; lia).
        clear - A Sp E. induction gs; simpl in *; auto using cut_down_sound. }
      destruct (fold_right cut_down _ gs); [|easy]. destruct Z as (i & Hi & Xi). auto.
  Qed.

  Definition forget (ks : list nat) (c : cone) :=
    {| forms := map (fun k => if mem k ks then [] else form_at c k) (seq 0 (size c)); equations := equations c; basis := basis c;
       held := []; free := filter (fun k => negb (mem k ks)) (held c ++ free c) |}.

  Lemma cone_forget ks c : cone_closed (forget ks c) -> cone_closed c.
  Proof.
    intros C x (Sp & [(E & N & V) _] & _). apply (closed_clean (forget ks c) eq_refl Sp C x). split; auto. split; auto.
    intros k. unfold slack, form_at at 1. cbn [forms forget]. rewrite map_length, seq_length. intros K. rewrite nth_range by auto.
    destruct (mem k ks); [|now apply N]. right. symmetry. apply below_zero. intros [|i] _; unfold re; simpl; ring.
  Qed.

  (** p tells the two sides of the variables apart. *)
  Definition masked (p : nat -> bool) (h : ints) := ints_of (fun i => if p i then nth i h 0%Z else 0%Z).
  Definition falls_apart (p : nat -> bool) (c : cone) : bool :=
    all_below n (fun i => all_below n (fun j => eqb (p i) (p j) || (M i j =? 0)%Z)) &&
    forallb (fun h => vanishes (basis c) (masked p h)) (equations c) &&
    forallb (fun g => vanishes (basis c) (masked p g) || vanishes (basis c) (masked (fun i => negb (p i)) g)) (forms c).
  Definition one_side (p : nat -> bool) (c : cone) :=
    fold_right (fun k => restrict (ints_of (fun i => if (i =? k)%nat then 1 else 0)%Z)) (forget [] c) (filter (fun k => negb (p k)) (seq 0 n)).

  Lemma side_clean p c x : spanning c -> cone_closed (one_side p c) -> (forall k, p k = false -> x k = 0) -> ~ cone_bad c x.
  Proof.
    intros Sp C Z Bad. unfold one_side in C. set (ks := filter _ _) in C.
    assert (K : forall k, In k ks -> x k = 0) by (intros k [_ N%negb_true_iff]%filter_In; auto). clearbody ks.
    match type of C with cone_closed ?child => assert (G : held child = [] /\ spanning child /\ cone_bad child x) end.
    { clear C. induction ks as [|k ks IH].
      - split; auto. split; auto. destruct Bad as (E & N & V). split; auto. split; auto.
        intros k. unfold slack, form_at at 1. cbn [fold_right forms forget]. rewrite map_length, seq_length. intros Hk. rewrite nth_range by auto. now apply N.
      - destruct IH as (H & Sn & E & R); [intros; apply K; now right|]. cbn [fold_right]. split; auto. split; [now apply restrict_spanning|].
        split; auto. intros h [<-|I]; auto. apply below_zero. intros i Hi. rewrite re_ints_of by auto.
        destruct (Nat.eqb_spec i k) as [->|]; [rewrite K by now left|]; ring. }
    destruct G as (H & Sn & B). exact (closed_clean _ H Sn C x B).
  Qed.

  Lemma cone_separate p c : falls_apart p c = true -> cone_closed (one_side p c) -> cone_closed (one_side (fun i => negb (p i)) c) -> cone_closed c.
  Proof.
    intros [[Q Eq]%andb_prop Fo]%andb_prop A B x (Sp & [(E & N & (i & Hi & Xi) & V) _] & _). pose proof (Sp x E) as In_L.
    set (on (r : nat -> bool) i := if r i then x i else 0). set (u := on p). set (w := on (fun i => negb (p i))).
    assert (Mask : forall r h, lin h (on r) = lin (masked r h) x).
    { intros r h. apply below_ext. intros k Hk. unfold masked, on. rewrite re_ints_of by auto. unfold re. destruct (r k); ring. }
    assert (Sum : forall h, lin h x = lin h u + lin h w).
    { intros h. unfold lin, below. rewrite <- sum_add. apply sum_ext. intros k _. unfold u, w, on. destruct (p k); simpl; ring. }
    assert (Eu : solves c u) by (intros h H; unfold u; rewrite Mask; eapply vanishes_sound; eauto; eapply forallb_forall in Eq; eauto).
    assert (Ew : solves c w) by (intros h H; pose proof (Sum h) as T; rewrite (E h H), (Eu h H) in T; lra).
    assert (Ns : forall k, (k < size c)%nat -> 0 <= slack c u k /\ 0 <= slack c w k).
    { intros k Hk. specialize (N k Hk). unfold slack in *. rewrite Sum in N. eapply forallb_forall in Fo; [|apply (nth_In _ [] Hk)].
      apply orb_prop in Fo as [F|F]; apply (vanishes_sound _ _ F) in In_L; rewrite <- Mask in In_L; fold (form_at c k) u w in In_L; lra. }
    assert (Split : q x x = q u u + q w w).
    { rewrite !bil_double. unfold below. rewrite <- sum_add. apply below_ext. intros a Ha. rewrite <- sum_add. apply below_ext. intros b Hb.
      pose proof (all_below_spec _ _ (all_below_spec _ _ Q a Ha) b Hb) as Z. cbv beta in Z. unfold u, w, on.
      destruct (p a), (p b); simpl in *; try (to_reals Z; rewrite Z); ring. }
    assert (Hu : nonzero n u -> ~ low strict (q u u)).
    { intros Z L. apply (side_clean p c u Sp A); [intros k P; unfold u, on; now rewrite P|]. repeat split; auto. intros k Hk. now apply Ns. }
    assert (Hw : nonzero n w -> ~ low strict (q w w)).
    { intros Z L. apply (side_clean _ c w Sp B); [intros k P; unfold w, on; now rewrite P|]. repeat split; auto. intros k Hk. now apply Ns. }
    rewrite Split in V. destruct (nonzero_or n u) as [U|U], (nonzero_or n w) as [W|W];
      try apply Hu in U; try apply Hw in W; try pose proof (bil_zero n M u u U); try pose proof (bil_zero n M w w W);
      try (unfold low in *; destruct strict; lra).
    specialize (U i Hi). specialize (W i Hi). unfold u, w, on in U, W. now destruct (p i).
  Qed.

  Definition whole (gs : list ints) : cone :=
    {| forms := gs; equations := []; basis := map (fun k => ints_of (fun i => if (i =? k)%nat then 1 else 0)%Z) (seq 0 n); held := []; free := seq 0 (length gs) |}.
  Definition cone_root (gs hs : list ints) := fold_right restrict (whole gs) hs.

  Lemma whole_spanning gs : spanning (whole gs).
  Proof.
    intros x _. simpl. assert (Z : forall i, (i < n)%nat -> ~ In i (seq 0 n) -> x i = 0) by (intros i Hi N; now destruct N; apply in_range).
    revert x Z. generalize (seq 0 n). induction l as [|k l IH]; simpl; intros x Z; auto.
    exists (- x k). apply IH. intros i Hi N. unfold along. rewrite re_ints_of by auto. destruct (Nat.eqb_spec i k) as [->|]; [ring|].
    rewrite (Z i); auto; [ring|intuition].
  Qed.

  Lemma root_sound gs hs x : cone_closed (cone_root gs hs) ->
    (forall g, In g gs -> 0 <= lin g x) -> (forall h, In h hs -> lin h x = 0) -> nonzero n x -> ~ low strict (q x x).
  Proof.
    assert (R : let c := cone_root gs hs in forms c = gs /\ equations c = hs /\ held c = [] /\ spanning c).
    { induction hs as [|h hs (F & E & I & Sp)]; simpl; [auto using whole_spanning|]. fold (cone_root gs hs). rewrite E. auto using restrict_spanning. }
    destruct R as (F & E & I & Sp). intros C G H N L. apply (closed_clean _ I Sp C x). unfold cone_bad, solves, slack, form_at. rewrite F, E.
    repeat split; auto. intros k K. now apply G, nth_In.
  Qed.
End Cones.
