(** Symmetric integer matrices, their bilinear forms, and Gram matrices. *)
From Copos Require Export Sums.

Definition matrix := nat -> nat -> Z.
Definition symmetric (M : matrix) := forall i j, M i j = M j i.

(** A table holds a lower triangle. *)
Definition table := list (list Z).
Definition get (t : table) : matrix := fun i j => nth (Nat.min i j) (nth (Nat.max i j) t []) 0%Z.
Definition tabulate (n : nat) (f : matrix) : table := map (fun i => map (f i) (seq 0 (S i))) (seq 0 n).

Lemma get_symmetric t : symmetric (get t).
Proof. intros i j. unfold get. now rewrite Nat.min_comm, Nat.max_comm. Qed.
#[export] Hint Resolve get_symmetric : core.

Lemma nth_map_in {T U} (f : T -> U) l k d e : (k < length l)%nat -> nth k (map f l) e = f (nth k l d).
Proof. intros. rewrite (nth_indep _ _ (f d)), map_nth; auto. now rewrite map_length. Qed.

Lemma nth_range {T} (f : nat -> T) n i d : (i < n)%nat -> nth i (map f (seq 0 n)) d = f i.
Proof. intros. now rewrite (nth_map_in _ _ _ 0%nat), seq_nth by now rewrite ?seq_length. Qed.

Lemma get_either n f i j : (i < n)%nat -> (j < n)%nat ->
  get (tabulate n f) i j = f i j \/ get (tabulate n f) i j = f j i.
Proof.
  intros. unfold get, tabulate. rewrite !nth_range by lia.
  destruct (Nat.le_ge_cases i j); [right|left]; f_equal; lia.
Qed.

Lemma get_tabulate n f i j : symmetric f -> (i < n)%nat -> (j < n)%nat -> get (tabulate n f) i j = f i j.
Proof. intros S Hi Hj. destruct (get_either n f i j Hi Hj) as [-> | ->]; auto. Qed.

Definition vector := nat -> R.
Definition along (x : vector) (t : R) (d : vector) : vector := fun i => x i + t * d i.
Definition times (t : R) (d : vector) : vector := fun i => t * d i.

Section Form.
  Variables (n : nat) (M : matrix).

  Definition image (y : vector) (i : nat) := below n (fun j => IZR (M i j) * y j).
  Definition bil (x y : vector) := below n (fun i => x i * image y i).

  Lemma bil_double x y : bil x y = below n (fun i => below n (fun j => x i * IZR (M i j) * y j)).
  Proof. apply below_ext. intros. unfold image, below. rewrite <- sum_scale. apply sum_ext. intros. ring. Qed.

  Lemma bil_ext x x' y y' : (forall i, (i < n)%nat -> x i = x' i) -> (forall i, (i < n)%nat -> y i = y' i) -> bil x y = bil x' y'.
  Proof. intros X Y. rewrite !bil_double. do 2 (apply below_ext; intros). now rewrite X, Y. Qed.

  Lemma bil_along_l x t d y : bil (along x t d) y = bil x y + t * bil d y.
  Proof. unfold bil, below, along. rewrite <- sum_scale, <- sum_add. apply sum_ext. intros. ring. Qed.

  Lemma bil_times_l t d y : bil (times t d) y = t * bil d y.
  Proof. unfold bil, below, times. rewrite <- sum_scale. apply sum_ext. intros. ring. Qed.

  Lemma bil_sum_l {T} (l : list T) w v y :
    bil (fun i => sum l (fun c => w c * v c i)) y = sum l (fun c => w c * bil (v c) y).
  Proof.
    induction l as [|c l IH]; simpl; [apply below_zero; intros; ring|].
    rewrite <- IH, Rplus_comm, <- bil_along_l. apply bil_ext; auto. intros. unfold along. ring.
  Qed.

  Lemma bil_delta_l a y : (a < n)%nat -> bil (delta a) y = image y a.
  Proof. apply below_delta. Qed.

  Lemma bil_deltas a b : (a < n)%nat -> (b < n)%nat -> bil (delta a) (delta b) = IZR (M a b).
  Proof.
    intros. rewrite bil_delta_l, <- (below_delta n b (fun j => IZR (M a j))) by auto.
    apply below_ext. intros. ring.
  Qed.

  Lemma bil_zero x y : (forall i, (i < n)%nat -> x i = 0) -> bil x y = 0.
  Proof. intros H. apply below_zero. intros. rewrite H; auto. ring. Qed.

  Hypothesis S : symmetric M.

  Lemma bil_sym x y : bil x y = bil y x.
  Proof. rewrite !bil_double. unfold below. rewrite sum_swap. do 2 (apply sum_ext; intros). rewrite S. ring. Qed.

  Lemma bil_along x t d : bil (along x t d) (along x t d) = bil x x + 2 * t * bil d x + t * t * bil d d.
  Proof. rewrite bil_along_l, (bil_sym x), (bil_sym d), !bil_along_l, (bil_sym x d). ring. Qed.

  Lemma bil_times t d : bil (times t d) (times t d) = t * t * bil d d.
  Proof. rewrite bil_times_l, bil_sym, bil_times_l. ring. Qed.

  Lemma bil_sum_r {T} (l : list T) w v y :
    bil y (fun i => sum l (fun c => w c * v c i)) = sum l (fun c => w c * bil y (v c)).
  Proof. rewrite bil_sym, bil_sum_l. apply sum_ext. intros. now rewrite bil_sym. Qed.
End Form.

(** If a times one matrix is at most b times another, so are their forms on the orthant. *)
Lemma bil_below n (L M : matrix) a b x : nonnegative n x ->
  (forall i j, (i < n)%nat -> (j < n)%nat -> (a * L i j <= b * M i j)%Z) ->
  IZR a * bil n L x x <= IZR b * bil n M x x.
Proof.
  intros X H. rewrite !bil_double. unfold below. rewrite <- !sum_scale. apply below_le. intros i Hi.
  rewrite <- !sum_scale. apply below_le. intros j Hj.
  specialize (H i j Hi Hj). apply IZR_le in H. rewrite !mult_IZR in H.
  assert (0 <= x i * x j) by (apply Rmult_le_pos; auto). nra.
Qed.

(** A sparse vector is zero outside its support. *)
Record sparse := { support : list nat; value : nat -> Z }.
Definition real (v : sparse) : vector := fun i => IZR (value v i).
Definition sparse_ok n (v : sparse) :=
  NoDup (support v) /\ (forall i, In i (support v) -> (i < n)%nat) /\ forall i, ~ In i (support v) -> value v i = 0%Z.

Definition inner (v : sparse) (f : nat -> Z) : Z := zsum (support v) (fun i => f i * value v i)%Z.

Lemma inner_spec n v f : sparse_ok n v -> IZR (inner v f) = below n (fun i => IZR (f i) * real v i).
Proof.
  intros (D & B & Z). unfold inner, real. rewrite IZR_zsum, (below_support n (support v)); auto.
  - apply sum_ext. intros. apply mult_IZR.
  - intros. rewrite Z; auto. ring.
Qed.

Definition nothing := {| support := []; value := fun _ => 0%Z |}.

Definition gram (n : nat) (M : matrix) (vs : list sparse) : table :=
  let images := map (fun v => map (fun i => inner v (M i)) (seq 0 n)) vs in
  tabulate (length vs) (fun k l => let im := nth l images [] in inner (nth k vs nothing) (fun i => nth i im 0%Z)).

Definition combine_all (vs : list sparse) (y : vector) : vector :=
  fun i => below (length vs) (fun k => y k * real (nth k vs nothing) i).

Lemma gram_form n M vs y : symmetric M -> (forall v, In v vs -> sparse_ok n v) ->
  bil (length vs) (get (gram n M vs)) y y = bil n M (combine_all vs y) (combine_all vs y).
Proof.
  intros S V. unfold combine_all, below. rewrite bil_sum_l. apply below_ext. intros k Hk. f_equal.
  rewrite bil_sum_r by auto. apply below_ext. intros l Hl. rewrite Rmult_comm. f_equal.
  assert (E : forall a b, (a < length vs)%nat -> (b < length vs)%nat ->
    IZR (inner (nth a vs nothing) (fun i => nth i (nth b (map (fun v => map (fun i => inner v (M i)) (seq 0 n)) vs) []) 0%Z))
    = bil n M (real (nth a vs nothing)) (real (nth b vs nothing))).
  { intros a b Ha Hb. rewrite (inner_spec n) by auto using nth_In. apply below_ext. intros i Hi.
    rewrite (nth_map_in _ _ _ nothing), nth_range, (inner_spec n) by auto using nth_In. apply Rmult_comm. }
  unfold gram. cbv zeta.
  match goal with |- context [tabulate ?m ?f] => destruct (get_either m f k l Hk Hl) as [-> | ->] end;
    rewrite E; auto using bil_sym.
Qed.
