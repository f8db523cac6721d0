(** Semidefiniteness, from a factor that unproved code proposes. *)
From Copos Require Export Forms.

Definition semidefinite (strict : bool) n M :=
  forall y, 0 <= bil n M y y /\ (strict = true -> nonzero n y -> 0 < bil n M y y).

(** Each vector of the kernel lets one diagonal entry grow. The rest, scaled by the weights, is unit * LL' and a dominant matrix. *)
Record factor := { kernel : list (nat * (nat -> Z) * Z); weights : list Z; unit : Z; rows : list (list Z) }.

Fixpoint dot (fuel : nat) (a b : list Z) : Z :=
  match fuel, a, b with
  | S rest, x :: a', y :: b' => (x * y + dot rest a' b')%Z
  | _, _, _ => 0%Z
  end.

Lemma dot_S t a b : dot (S t) a b = (hd 0 a * hd 0 b + dot t (tl a) (tl b))%Z.
Proof. destruct a, b; simpl; auto; destruct t; simpl; try lia; destruct a; lia. Qed.

Lemma dot_comm t : forall a b, dot t a b = dot t b a.
Proof. induction t as [|t IH]; intros; [easy|]. rewrite !dot_S, IH. ring. Qed.

Lemma dot_form n t y : forall L, 0 <= bil n (fun k l => dot t (L k) (L l)) y y.
Proof.
  induction t as [|t IH]; intros L; rewrite bil_double.
  - rewrite below_zero; [lra|]. intros. apply below_zero. intros. simpl. ring.
  - specialize (IH (fun k => tl (L k))). rewrite bil_double in IH.
    pose proof (sum_square (seq 0 n) (fun k => y k * IZR (hd 0%Z (L k)))) as E.
    match type of E with ?s = _ => assert (P : 0 <= s) by (rewrite E; nra) end.
    eapply Rle_trans; [apply (Rplus_le_le_0_compat _ _ P IH)|]. unfold below. rewrite <- sum_add.
    apply sum_le. intros. rewrite <- sum_add. apply sum_le. intros. rewrite dot_S. push. lra.
Qed.

Definition dominant n (D : matrix) : bool :=
  all_below n (fun k => zsum (seq 0 n) (fun l => Z.abs (D k l)) <? 2 * D k k)%Z.

Lemma dominant_definite n D : symmetric D -> dominant n D = true -> semidefinite true n D.
Proof.
  intros S H y. set (a k l := Rabs (IZR (D k l))).
  set (slack k := y k * y k * (2 * IZR (D k k) - below n (a k))).
  assert (P : forall k, (k < n)%nat -> 0 < 2 * IZR (D k k) - below n (a k)).
  { intros k Hk. pose proof (all_below_spec _ _ H k Hk) as K. to_reals K. rewrite IZR_zsum, mult_IZR in K.
    erewrite sum_ext in K by (intros; apply abs_IZR). unfold below, a. lra. }
  assert (L : below n slack <= bil n D y y).
  { assert (W : below n (fun k => below n (fun l => a k l * (y l * y l))) = below n (fun k => below n (fun l => a k l * (y k * y k)))).
    { unfold below. rewrite sum_swap. do 2 (apply sum_ext; intros). unfold a. now rewrite S. }
    assert (2 * below n slack + below n (fun k => below n (fun l => a k l * (y k * y k)))
            <= 2 * bil n D y y + below n (fun k => below n (fun l => a k l * (y l * y l)))); [|lra].
    rewrite bil_double. unfold below. rewrite <- !sum_scale, <- !sum_add. apply below_le. intros k Hk.
    rewrite <- sum_scale, <- sum_add, sum_scale_r. unfold slack, below.
    apply Rle_trans with (below n (fun l => delta k l * (4 * IZR (D k k) * (y k * y k)) + a k l * - (y k * y k))).
    - unfold below at 1. rewrite sum_add, sum_scale_r with (f := a k). fold (below n (fun l => delta k l * (4 * IZR (D k k) * (y k * y k)))).
      rewrite below_delta by auto. change (fun a0 => a k a0) with (a k). lra.
    - apply below_le. intros l Hl. unfold a, delta.
      pose proof (Rle_0_sqr (y k - y l)). pose proof (Rle_0_sqr (y k + y l)). unfold Rsqr in *.
      destruct (Nat.eqb_spec l k) as [->|]; unfold Rabs; destruct (Rcase_abs _); nra. }
  assert (N : forall k, In k (seq 0 n) -> 0 <= slack k).
  { intros k Hk. apply in_range, P in Hk. apply Rmult_le_pos; nra. }
  split; [apply sum_nonneg in N; unfold below in L; lra|].
  intros _ (k & Hk & Y). apply (sum_term _ _ k) in N; [|now apply in_range].
  assert (0 < slack k) by (apply Rmult_lt_0_compat; auto; nra). unfold below in L. lra.
Qed.

Definition confirms n (G : matrix) (f : factor) : bool :=
  let w k := nth k (weights f) 0%Z in
  let row k := nth k (rows f) [] in
  (0 <=? unit f)%Z && all_below n (fun k => 0 <? w k)%Z &&
  dominant n (get (tabulate n (fun k l => w k * w l * G k l - unit f * dot n (row k) (row l))%Z)).

Lemma confirms_definite n G f : symmetric G -> confirms n G f = true -> semidefinite true n G.
Proof.
  unfold confirms. intros S H y. split_checks. to_reals H.
  set (u k := y k / IZR (nth k (weights f) 0%Z)).
  assert (W : forall k, (k < n)%nat -> 0 < IZR (nth k (weights f) 0%Z)).
  { intros k Hk. pose proof (all_below_spec _ _ H1 k Hk) as K. now to_reals K. }
  apply dominant_definite in H0; auto. destruct (H0 u) as [A B].
  pose proof (dot_form n n u (fun k => nth k (rows f) [])) as C.
  match type of A with 0 <= ?d => match type of C with 0 <= ?l => assert (E : bil n G y y = d + IZR (unit f) * l) end end.
  { rewrite !bil_double. unfold below. rewrite <- sum_scale, <- sum_add. apply below_ext. intros k Hk.
    rewrite <- sum_scale, <- sum_add. apply below_ext. intros l Hl. rewrite get_tabulate; auto.
    - push. unfold u. pose proof (W k Hk). pose proof (W l Hl). field. lra.
    - intros a b. rewrite dot_comm, S. ring. }
  split; [nra|]. intros _ (k & Hk & Y). assert (U : nonzero n u); [|specialize (B eq_refl U); nra].
  exists k. split; auto. specialize (W k Hk). apply Rmult_integral_contrapositive_currified; auto.
  apply Rinv_neq_0_compat. lra.
Qed.

Definition lifted (G : matrix) (p : nat) (c : Z) : matrix :=
  fun k l => if (k =? p)%nat && (l =? p)%nat then c else G k l.

Fixpoint confirms_across n (G : matrix) (zs : list (nat * (nat -> Z) * Z)) (f : factor) : bool :=
  match zs with
  | [] => confirms n G f
  | (p, z, c) :: rest =>
    negb (z p =? 0)%Z && all_below n (fun k => zsum (seq 0 n) (fun l => G k l * z l) =? 0)%Z &&
    confirms_across n (lifted G p c) rest f
  end.

Lemma confirms_across_semidefinite n f zs : forall G, symmetric G -> confirms_across n G zs f = true -> forall y, 0 <= bil n G y y.
Proof.
  induction zs as [|[[p z] c] zs IH]; simpl; intros G S H y; [now apply (confirms_definite n G f)|].
  split_checks. apply negb_true_iff, Z.eqb_neq, not_0_IZR in H. set (d l := IZR (z l)).
  assert (K : forall x, bil n G d x = 0).
  { intros x. rewrite bil_sym by auto. apply below_zero. intros k Hk.
    pose proof (all_below_spec _ _ H1 k Hk) as K. to_reals K. rewrite IZR_zsum in K.
    erewrite sum_ext in K by (intros; apply mult_IZR). unfold image, below, d. rewrite K. ring. }
  set (x := along y (- y p / d p) d). assert (X : x p = 0) by (unfold x, along, d; now field).
  replace (bil n G y y) with (bil n G x x) by (unfold x; rewrite bil_along, !K by auto; ring).
  replace (bil n G x x) with (bil n (lifted G p c) x x).
  - apply IH; auto. intros a b. unfold lifted. now rewrite andb_comm, S.
  - rewrite !bil_double. apply below_ext. intros k _. apply below_ext. intros l _. unfold lifted.
    destruct (Nat.eqb_spec k p) as [->|]; [rewrite X; ring|easy].
Qed.

Definition check_semidefinite (strict : bool) n (G : table) (f : factor) : bool :=
  if strict then confirms n (get G) f else confirms_across n (get G) (kernel f) f.

Lemma check_semidefinite_sound strict n G f : check_semidefinite strict n G f = true -> semidefinite strict n (get G).
Proof.
  destruct strict; simpl; intros H; [now apply (confirms_definite _ _ f)|].
  intros y. split; [|easy]. eapply confirms_across_semidefinite; eauto.
Qed.
