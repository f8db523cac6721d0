(** Nodes of a program, and their rules. A node says that a polynomial is not negative on a region.
    Variables keep their numbers in a part of the program, and so do its rows. *)
From Copos Require Export Polynomials Cones.

(** The sides of the rows are not negative, and nor are those that branches have added.
    The parser alone reads the signs of those, the denominator of the polynomial, and the name of the numbering. *)
Record region := {
  row_count : nat; side : nat -> bool -> affine; whole_at : nat -> bool; added : list (bool * affine);
  function : polynomial; is_convex : bool; denominator : Z; numbering : nat }.

Definition inside (r : region) (X : vector) :=
  X 0%nat = 1 /\ (forall i, whole_at r i = true -> exists z, X i = IZR z) /\
  (forall k sign, (k < row_count r)%nat -> 0 <= height (side r k sign) X) /\ forall e, In e (added r) -> 0 <= height (snd e) X.
Definition convex (f : polynomial) := forall D, D 0%nat = 0 -> 0 <= worth f D.
Definition settled (r : region) := (is_convex r = true -> convex (function r)) -> forall X, inside r X -> 0 <= worth (function r) X.

Lemma whole_height (whole : nat -> bool) g X : (forall i, whole i = true -> exists z, X i = IZR z) ->
  forallb (fun e => whole (fst e)) g = true -> exists z, height g X = IZR z.
Proof.
  intros W I. unfold height. induction g as [|e g IH]; simpl in *; [now exists 0%Z|]. apply andb_prop in I as [E [z ->]%IH].
  apply W in E as [y ->]. exists (snd e * y + z)%Z. now push.
Qed.

Inductive source := One | Side (row : nat) (is_lower : bool) | Added (depth : nat).
Inductive two_factors := Sides (a b : source) | Neighbours (g : affine) | Square (g : affine).

(** A dense form, times the factor, is a source. *)
Definition origin_of_form := (ints * (Z * source))%type.

(** In each rule, the polynomial is first multiplied by k. *)
Inductive rule :=
  | Constant | Empty | Less (k : Z) (products : list (Z * two_factors))
  | Convex (k : Z) (squares : list (Z * affine)) | Tangent (z : nat -> Z)
  | Divide (g : affine) (in_integers : bool) | Round (k spacing change : Z)
  | Part (k share : Z) (within_part : nat -> bool) (name : nat).

Section Rules.
  Variable r : region.

  Definition named (s : source) : affine :=
    match s with One => unity | Side k sign => if (k <? row_count r)%nat then side r k sign else [] | Added k => snd (nth k (added r) (true, [])) end.
  Definition integral (g : affine) := forallb (fun e => whole_at r (fst e)) g.
  Definition one_less (g : affine) : affine := (0%nat, (-1)%Z) :: g.
  Definition factors (p : two_factors) := match p with Sides a b => (named a, named b) | Neighbours g => (g, one_less g) | Square g => (g, g) end.
  Definition allowed (p : two_factors) := match p with Neighbours g => integral g | _ => true end.

  Definition changed (f : polynomial) (marked : bool) (den : Z) (name : nat) (rows : list (bool * affine)) :=
    {| row_count := row_count r; side := side r; whole_at := whole_at r; added := rows; function := f; is_convex := marked; denominator := den; numbering := name |}.
  Definition with_function (k : Z) (f : polynomial) := changed f false (k * denominator r) (numbering r) (added r).
  Definition with_row (sign : bool) (g : affine) := changed (function r) (is_convex r) (denominator r) (numbering r) ((sign, g) :: added r).

  Definition offset_of (f : polynomial) := zpolar f (fun i => if (i =? 0)%nat then 1 else 0)%Z (fun i => if (i =? 0)%nat then 1 else 0)%Z.
  Definition spaced (spacing : Z) (e : nat * nat * Z) := let '(i, j, c) := e in
    (c =? 0)%Z || (i =? 0)%nat && (j =? 0)%nat || whole_at r i && whole_at r j && (c mod spacing =? 0)%Z.

  Definition follow_rule (s : rule) : option (list region) :=
    let f := function r in
    match s with
    | Constant => if is_constant f then Some [] else None
    | Empty => Some [changed (put 0 0 (-1) Nil) false 1 (numbering r) (added r)]
    | Less k ps =>
      if (0 <? k)%Z && forallb (fun p => (0 <=? fst p)%Z && allowed (snd p)) ps
      then Some [with_function k (fold_left (fun q p => let gh := factors (snd p) in less q (fst p) (fst gh) (snd gh)) ps (enlarged k f))] else None
    | Convex k ss =>
      if (0 <? k)%Z && forallb (fun s => 0 <=? fst s)%Z ss && is_dominant (fold_left (fun q s => less q (fst s) (snd s) (snd s)) ss (enlarged k f))
      then Some [changed f true (denominator r) (numbering r) (added r)] else None
    | Tangent z =>
      let t := z 0%nat in let slopes := derivative f z in
      if (0 <? t)%Z && (is_convex r || is_dominant f)
      then Some [with_function (2 * t * t) (put 0 0 (- zpolar slopes z (fun _ => 1%Z)) (enlarged (2 * t) slopes))] else None
    | Divide g true => if integral g then Some [with_row false (negated g); with_row true (one_less g)] else None
    | Divide g false => Some [with_row false (negated g); with_row true g]
    | Round k spacing change =>
      let g := enlarged k f in
      if (0 <? k)%Z && (0 <? spacing)%Z && forallb (spaced spacing) (terms_of g) && ((offset_of g + change) / spacing <=? offset_of g / spacing)%Z
      then Some [with_function k (put 0 0 change g)] else None
    | Part k share has name =>
      let keeps i j := has i && ((j =? 0)%nat || has j) in
      if (0 <? k)%Z then
        Some [changed (put 0 0 (- share) (chosen k keeps f)) false (k * denominator r) name (added r);
              with_function k (put 0 0 share (chosen k (fun i j => negb (keeps i j)) f))]
      else None
    end.

  Section Point.
    Variable X : vector.
    Hypothesis H : inside r X.

    Lemma unity_height : height unity X = 1.
    Proof. unfold height. simpl. rewrite (proj1 H). ring. Qed.

    Lemma named_sound s : 0 <= height (named s) X.
    Proof.
      destruct s as [|row sign|k]; cbn [named]; [rewrite unity_height; lra|destruct (Nat.ltb_spec row (row_count r)); [now apply H|now right]|].
      destruct (nth_in_or_default k (added r) (true, [])) as [I| ->]; [now apply H|now right].
    Qed.

    Lemma one_less_height g : height (one_less g) X = height g X - 1.
    Proof. unfold height. simpl. rewrite (proj1 H). ring. Qed.

    Lemma integral_sound g : integral g = true -> height g X <= 0 \/ 1 <= height g X.
    Proof.
      intros [z ->]%(whole_height (whole_at r) g X); [|apply H]. destruct (Z_le_gt_dec z 0); [left|right]; apply IZR_le; lia.
    Qed.

    Lemma inside_row sign g : 0 <= height g X -> inside (with_row sign g) X.
    Proof. intros G. repeat split; try apply H. intros e [<-|I]; [easy|now apply H]. Qed.

    Lemma spaced_sound spacing g : (0 < spacing)%Z -> forallb (spaced spacing) (terms_of g) = true ->
      exists z, worth g X = IZR (spacing * z + offset_of g).
    Proof.
      intros S. unfold offset_of. setoid_rewrite plus_IZR. rewrite zpolar_spec. unfold polar.
      induction (terms_of g) as [|[[i j] c] l IH]; cbn [forallb sum]; [exists 0%Z; push; lra|]. intros [E [z ->]%IH]%andb_prop.
      unfold spaced in E. unfold product at 1 3. destruct ((i =? 0)%nat && (j =? 0)%nat) eqn:C.
      - apply andb_prop in C as [->%Nat.eqb_eq ->%Nat.eqb_eq]. exists z. simpl. rewrite (proj1 H). ring.
      - replace (IZR c * IZR (if (i =? 0)%nat then _ else _) * _) with 0 by (destruct (i =? 0)%nat, (j =? 0)%nat; try easy; ring).
        rewrite orb_false_r in E. apply orb_prop in E as [->%Z.eqb_eq|[[A B]%andb_prop D%Z.eqb_eq]%andb_prop]; [exists z; ring|].
        apply H in A as [a ->], B as [b ->]. apply Z.mod_divide in D as [d ->]; [|lia]. exists (z + d * a * b)%Z. push. ring.
    Qed.

    Lemma squares_convex k ss : (0 < k)%Z -> forallb (fun s => 0 <=? fst s)%Z ss = true ->
      is_dominant (fold_left (fun q s => less q (fst s) (snd s) (snd s)) ss (enlarged k (function r))) = true -> convex (function r).
    Proof.
      intros K%IZR_lt W Dom D Zero. apply (is_dominant_sound _ D) in Dom; auto.
      rewrite (fold_adds (fun q => worth q D) _ (fun s => -1 * (IZR (fst s) * (height (snd s) D * height (snd s) D)))) in Dom
        by (intros; rewrite worth_less; ring).
      rewrite sum_scale, polar_enlarged in Dom. assert (0 <= sum ss (fun s => IZR (fst s) * (height (snd s) D * height (snd s) D))); [|nra].
      apply sum_nonneg. intros s I. eapply forallb_forall in W; eauto. to_reals W. apply Rmult_le_pos; nra.
    Qed.

    Lemma rule_sound s next : follow_rule s = Some next -> Forall settled next -> (is_convex r = true -> convex (function r)) -> 0 <= worth (function r) X.
    Proof.
      intros E F Marked. pose proof (proj1 H) as One.
      destruct s as [| |k ps|k ss|z|g [|]|k spacing change|k share has name]; unfold follow_rule in E; cbv zeta in E;
        try match type of E with (if ?c then _ else _) = _ => destruct c eqn:C; [|easy] end;
        apply (f_equal (fun o => match o with Some l => l | None => [] end)) in E; subst next;
        try (pose proof (fun m => Forall_inv F m X) as A; specialize (A ltac:(easy)));
        try (pose proof (fun m => Forall_inv (Forall_inv_tail F) m X) as B; specialize (B ltac:(easy)));
        try (specialize (A H); cbn [function with_function changed] in A).
      - eapply only_squares_sound, C.
      - rewrite polar_put, polar_nil, One in A. lra.
      - apply andb_prop in C as [K W]. to_reals K. set (g (p : Z * two_factors) := IZR (fst p) * (height (fst (factors (snd p))) X * height (snd (factors (snd p))) X)).
        rewrite (fold_adds (fun q => worth q X) _ (fun p => -1 * g p)) in A by (intros; rewrite worth_less; unfold g; ring).
        rewrite sum_scale, polar_enlarged in A. assert (0 <= sum ps g); [|nra]. apply sum_nonneg. intros p I.
        eapply forallb_forall in W; eauto. apply andb_prop in W as [W L]. to_reals W. apply Rmult_le_pos; auto.
        destruct (snd p); cbn [factors fst snd]; [apply Rmult_le_pos; apply named_sound| |nra]. rewrite one_less_height. destruct (integral_sound _ L); nra.
      - apply andb_prop in C as [[K%Z.ltb_lt W]%andb_prop Dom]. exact (Forall_inv F (fun _ => squares_convex k ss K W Dom) X H).
      - apply andb_prop in C as [T Known]. to_reals T.
        assert (V : convex (function r)) by (apply orb_prop in Known as [|]; auto; intros D; now apply is_dominant_sound).
        assert (P : 0 <= worth (function r) (along (times (IZR (z 0%nat)) X) (-1) (fun i => IZR (z i)))) by (apply V; unfold along, times; rewrite One; ring).
        rewrite worth_along in P. rewrite polar_put, polar_enlarged, opp_IZR, zpolar_spec, !polar_derivative, mult_IZR, One in A by auto.
        assert (0 < IZR (z 0%nat) * IZR (z 0%nat)) by nra. nra.
      - destruct (integral_sound _ C); [apply A|apply B]; apply inside_row; rewrite ?height_negated, ?one_less_height; lra.
      - destruct (Rle_lt_dec (height g X) 0); [apply A|apply B]; apply inside_row; rewrite ?height_negated; lra.
      - apply andb_prop in C as [[[K S%Z.ltb_lt]%andb_prop T]%andb_prop L%Z.leb_le]. to_reals K. destruct (spaced_sound _ _ S T) as [z E].
        rewrite polar_put, One, !Rmult_1_r, E, <- plus_IZR in A. apply le_IZR in A. rewrite polar_enlarged in E. set (c := offset_of _) in *.
        assert (P : (0 <= spacing * z + c)%Z); [|apply IZR_le in P; nra].
        pose proof (Z.mul_div_le c spacing S). assert (- z <= (c + change) / spacing)%Z by (apply Z.div_le_lower_bound; lia). nia.
      - specialize (B H). cbn [function with_function changed] in B. rewrite polar_put, One in A, B. to_reals C.
        pose proof (worth_chosen k (fun i j => has i && ((j =? 0)%nat || has j)) (function r) X) as W. cbv beta in W. rewrite opp_IZR in A. nra.
    Qed.
  End Point.

  (** A variable may be taken for an integer if the polynomial does not bend up along it, and no side changes its sign between two integers. *)
  Section Ends.
    Variable i : nat.
    Let axis (j : nat) : Z := if (j =? i)%nat then 1%Z else 0%Z.
    Let whole (j : nat) := (j =? i)%nat || whole_at r j.
    Let crosses_whole (g : affine) := let a := zheight g axis in (a =? 0)%Z || (Z.abs a =? 1)%Z && forallb (fun e => whole (fst e)) g.

    Definition at_ends : region :=
      {| row_count := row_count r; side := side r; whole_at := whole; added := added r;
         function := function r; is_convex := is_convex r; denominator := denominator r; numbering := numbering r |}.
    Definition has_ends : bool :=
      negb (0 =? i)%nat && (zpolar (function r) axis axis <=? 0)%Z &&
      all_below (row_count r) (fun k => crosses_whole (side r k true) && crosses_whole (side r k false)) && forallb (fun e => crosses_whole (snd e)) (added r).

    Lemma ends_sound : has_ends = true -> settled at_ends -> settled r.
    Proof.
      intros [[[Z%negb_true_iff C]%andb_prop Rows]%andb_prop Added]%andb_prop S Marked X H. to_reals C. rewrite zpolar_spec in C.
      set (D j := IZR (axis j)) in *. pose proof H as (One & Whole & Sides & More).
      assert (G : forall z, -1 < IZR z - X i < 1 -> 0 <= worth (function r) (along (times 1 X) (IZR z - X i) D)).
      { intros z Near. set (Y := along _ _ _). assert (W : forall j, whole j = true -> exists y, Y j = IZR y).
        { intros j. unfold whole, Y, along, times, D, axis. destruct (Nat.eqb_spec j i) as [->|_]; [exists z; ring|]. intros [y ->]%Whole. exists y. ring. }
        assert (K : forall g, crosses_whole g = true -> 0 <= height g X -> 0 <= height g Y).
        { intros g Cr P. assert (E : height g Y = height g X + (IZR z - X i) * IZR (zheight g axis)).
          { unfold Y. rewrite height_along, height_times, zheight_spec. fold D. ring. }
          apply orb_prop in Cr as [A%Z.eqb_eq|[A%Z.eqb_eq [y V]%(whole_height whole g Y W)]%andb_prop]; [rewrite E, A; lra|].
          assert (L : -1 < IZR y) by (assert (zheight g axis = 1 \/ zheight g axis = -1)%Z as [B|B] by lia; rewrite B in E; lra).
          rewrite V. apply IZR_le. apply lt_IZR in L. lia. }
        apply (S Marked). repeat split; auto.
        - unfold Y, along, times, D, axis. rewrite Z, One. ring.
        - intros k sign Hk. pose proof (all_below_spec _ _ Rows k Hk) as [L U]%andb_prop. apply K; [now destruct sign|now apply Sides].
        - intros e I. eapply forallb_forall in Added; eauto. }
      destruct (archimed (X i)) as [Above Below]. pose proof (G (up (X i) - 1)%Z) as A. pose proof (G (up (X i))) as B.
      rewrite worth_along in A, B. rewrite minus_IZR in A. specialize (A ltac:(lra)). replace (IZR (up (X i)) - 1 - X i) with (IZR (up (X i)) - X i - 1) in A by ring.
      set (t := IZR (up (X i)) - X i) in *. destruct Below as [Below|Below]; [|rewrite Below in A; lra]. specialize (B ltac:(unfold t in *; lra)).
      assert (T : 0 < t) by (unfold t; lra). apply (Rmult_le_pos t) in A; [|lra]. apply (Rmult_le_pos (1 - t)) in B; [|lra].
      assert (0 <= t * (1 - t) * - worth (function r) D) by (repeat apply Rmult_le_pos; lra). lra.
    Qed.
  End Ends.

  (** The cone of a region has the listed indices as its coordinates, and the last of them is 0. *)
  Section Homogeneous.
    Variables (index : list nat) (k factor : Z) (T : table) (gs : list origin_of_form) (hs : list (origin_of_form * source)).
    Let m := length index.

    Definition spread (g : ints) : affine := combine index g.
    Definition from_source (sign : Z) (g : ints) (multiple : Z) (s : source) :=
      (0 <? multiple)%Z && is_constant (less (less Nil (- sign * multiple) (spread g) unity) 1 (named s) unity).
    Definition remainder_of := fold_left (fun q a => less q factor [(nth a index 0%nat, 1%Z)] (spread (ints_of m (get T a)))) (seq 0 m) (enlarged k (function r)).
    Definition homogenizes : bool :=
      (0 <? k)%Z && (0 <=? factor)%Z && mem 0 index && is_constant remainder_of &&
      forallb (fun g => from_source 1 (fst g) (fst (snd g)) (snd (snd g))) (gs ++ map fst hs) &&
      forallb (fun h => from_source (-1) (fst (fst h)) (fst (snd (fst h))) (snd h)) hs.
    Definition cone_of := cone_root m (map fst gs) (map (fun h => fst (fst h)) hs).

    Lemma spread_height g X : height (spread g) X = lin m g (fun a => X (nth a index 0%nat)).
    Proof.
      unfold spread, m, lin, height, re. clear m. revert g. induction index as [|i l IH]; intros g; [easy|]. destruct g as [|v g].
      - symmetry. apply below_zero. intros [|a] _; simpl; ring.
      - cbn [length]. rewrite below_S. simpl. now rewrite IH.
    Qed.

    Lemma homogeneous_sound strict : homogenizes = true -> cone_closed strict m (get T) cone_of -> settled r.
    Proof.
      intros [[[[[K F]%andb_prop Z%mem_In]%andb_prop Rest]%andb_prop G]%andb_prop E]%andb_prop C _ X H. to_reals K. to_reals F.
      set (y a := X (nth a index 0%nat)).
      assert (From : forall sign g v s, from_source sign g v s = true -> 0 <= IZR sign * lin m g y).
      { intros sign g v s [V P%(only_squares_sound _ _ X)]%andb_prop. to_reals V. pose proof (named_sound X H s).
        rewrite !worth_less, polar_nil, unity_height, spread_height, mult_IZR, opp_IZR in P by auto. fold y in P. nra. }
      assert (Pos : forall g, In g (gs ++ map fst hs) -> 0 <= lin m (fst g) y).
      { intros g I. eapply forallb_forall in G; eauto. apply From in G. lra. }
      assert (L : ~ low strict (bil m (get T) y y)).
      { apply (root_sound _ _ _ _ _ _ C).
        - intros g (e & <- & I)%in_map_iff. apply Pos, in_or_app. auto.
        - intros g (e & <- & I)%in_map_iff. assert (0 <= lin m (fst (fst e)) y) by (apply Pos, in_or_app; auto using in_map).
          eapply forallb_forall in E; eauto. apply From in E. lra.
        - apply (In_nth _ _ 0%nat) in Z as (a & A & N). exists a. split; auto. unfold y. rewrite N, (proj1 H). lra. }
      apply (only_squares_sound _ _ X) in Rest. unfold remainder_of in Rest.
      rewrite (fold_adds (fun q => worth q X) _ (fun a => - IZR factor * (y a * image m (get T) y a))) in Rest.
      - rewrite sum_scale, polar_enlarged in Rest. change (sum _ _) with (bil m (get T) y y) in Rest. unfold low in L. destruct strict; nra.
      - intros q a. rewrite worth_less, spread_height. fold y. replace (lin m _ y) with (image m (get T) y a).
        + unfold height, y. simpl. ring.
        + apply below_ext. intros. now rewrite re_ints_of.
    Qed.
  End Homogeneous.
End Rules.
