(** Polynomials of any degree with integer coefficients, and the rules for their nodes. Soundness never needs the terms to be in order. *)
From Copos Require Export Minimal Definite.

Notation monomial := (list nat).
Notation poly := (list (monomial * Z)).
Definition eval (p : poly) (x : vector) := sum p (fun t => IZR (snd t) * monomial_at (fst t) x).

Fixpoint order_of (a b : monomial) : comparison :=
  match a, b with
  | [], [] => Eq | [], _ => Lt | _, [] => Gt
  | i :: a', j :: b' => if (i =? j)%nat then order_of a' b' else if (i <? j)%nat then Lt else Gt
  end.

Lemma order_of_eq a : forall b, order_of a b = Eq -> a = b.
Proof.
  induction a as [|i a IH]; intros [|j b]; simpl; try easy.
  destruct (Nat.eqb_spec i j) as [->|]; [now intros ->%IH|now destruct (i <? j)%nat].
Qed.

Fixpoint merged (p : poly) : poly -> poly :=
  match p with
  | [] => fun q => q
  | (a, c) :: p' => fix along_q (q : poly) :=
    match q with
    | [] => p
    | (b, d) :: q' =>
      match order_of a b with Eq => (a, (c + d)%Z) :: merged p' q' | Lt => (a, c) :: merged p' q | Gt => (b, d) :: along_q q' end
    end
  end.

Lemma eval_merged x p : forall q, eval (merged p q) x = eval p x + eval q x.
Proof.
  unfold eval. induction p as [|[a c] p IH]; [intros; simpl; ring|]. induction q as [|[b d] q IQ]; [simpl; ring|].
  simpl in *. destruct (order_of a b) eqn:E; simpl; rewrite ?IH, ?IQ; simpl; [apply order_of_eq in E as ->; push|..]; ring.
Qed.

(** A sum of many goes by halves: place k of the stack holds that of 2^k of them. *)
Fixpoint carry (stack : list (option poly)) (p : poly) :=
  match stack with [] => [Some p] | None :: rest => Some p :: rest | Some q :: rest => None :: carry rest (merged q p) end.
Definition or_zero (p : option poly) := match p with Some q => q | None => [] end.
Definition total {T} (l : list T) (f : T -> poly) : poly :=
  fold_left (fun p q => merged (or_zero q) p) (fold_left (fun stack a => carry stack (f a)) l []) [].

Lemma eval_total {T} (l : list T) f x : eval (total l f) x = sum l (fun a => eval (f a) x).
Proof.
  set (held s := sum s (fun q => eval (or_zero q) x)).
  assert (C : forall s p, held (carry s p) = held s + eval p x).
  { unfold held. induction s as [|[q|] s IH]; intros p; simpl; rewrite ?IH, ?eval_merged; unfold eval; simpl; ring. }
  assert (A : forall s, held (fold_left (fun stack a => carry stack (f a)) l s) = held s + sum l (fun a => eval (f a) x)).
  { induction l as [|a l IH]; intros s; simpl; rewrite ?IH, ?C; ring. }
  assert (B : forall s p, eval (fold_left (fun p q => merged (or_zero q) p) s p) x = held s + eval p x).
  { unfold held. induction s as [|q s IH]; intros p; simpl; rewrite ?IH, ?eval_merged; ring. }
  unfold total. rewrite B, A. unfold held, eval. simpl. ring.
Qed.

Fixpoint inserted (i : nat) (m : monomial) := match m with j :: rest => if (j <? i)%nat then j :: inserted i rest else i :: m | [] => [i] end.

Lemma product_inserted x a b : monomial_at (fold_right inserted b a) x = monomial_at a x * monomial_at b x.
Proof.
  assert (I : forall i m, monomial_at (inserted i m) x = x i * monomial_at m x).
  { induction m as [|j m IH]; simpl; [|destruct (j <? i)%nat; simpl; rewrite ?IH]; ring. }
  induction a as [|i a IH]; simpl; rewrite ?I, ?IH; ring.
Qed.

Definition multiplied (p q : poly) : poly := total p (fun s => total q (fun t => [(fold_right inserted (fst t) (fst s), (snd s * snd t)%Z)])).

Lemma eval_multiplied p q x : eval (multiplied p q) x = eval p x * eval q x.
Proof.
  unfold multiplied. rewrite eval_total. unfold eval at 2. rewrite <- sum_scale_r. apply sum_ext. intros s _.
  rewrite eval_total. unfold eval. rewrite <- sum_scale. apply sum_ext. intros t _. simpl. rewrite product_inserted. push. ring.
Qed.

Definition substituted (f : nat -> poly) (p : poly) : poly := total p (fun t => fold_right (fun i => multiplied (f i)) [([], snd t)] (fst t)).

Lemma eval_substituted f p x y : (forall i, eval (f i) y = x i) -> eval (substituted f p) y = eval p x.
Proof.
  intros F. unfold substituted. rewrite eval_total. apply sum_ext. intros [m c] _. cbn [fst snd].
  induction m as [|i m IH]; cbn [fold_right monomial_at]; [unfold eval; simpl|rewrite eval_multiplied, IH, F]; ring.
Qed.

Lemma product_nonzero m x : (forall i, In i m -> x i <> 0) -> monomial_at m x <> 0.
Proof. induction m as [|i m IH]; simpl; intros H; [lra|apply Rmult_integral_contrapositive_currified; auto]. Qed.

Lemma least_of (f : nat -> R) l : l <> [] -> exists i, In i l /\ forall k, In k l -> f i <= f k.
Proof.
  induction l as [|a [|b l] IH]; [easy|exists a; split; [now left|intros k [<-|[]]; lra]|]. intros _. destruct IH as (i & I & L); [easy|].
  destruct (Rle_lt_dec (f a) (f i)); [exists a|exists i]; (split; [simpl in *; tauto|]); intros k [<-|K]; try specialize (L k K); lra.
Qed.

(** A node has n variables, of which the listed ones are not negative. *)
Record higher := { count_of : nat; signs : list nat; poly_of : poly }.

(** A block stands for factor * b'Gb. *)
Record gram_block := { factor_of : monomial; basis_of : list poly; matrix_of : table }.

Inductive higher_step := Plain | BySign (i : nat) | Star (v : nat -> Z) | Times (k : nat) | Grams (den : Z) (blocks : list gram_block).

Section Rules.
  Variables (strict : bool) (propose : table -> factor) (f : higher).
  Notation n := (count_of f).
  Notation p := (poly_of f).

  Definition has_sign i := existsb (Nat.eqb i) (signs f).
  Definition obeys (x : vector) := forall i, In i (signs f) -> 0 <= x i.

  Fixpoint never_negative (m : monomial) : bool :=
    match m with
    | [] => true
    | i :: rest => if has_sign i then never_negative rest else match rest with j :: others => (i =? j)%nat && never_negative others | [] => false end
    end.

  Lemma has_sign_spec i x : obeys x -> has_sign i = true -> 0 <= x i.
  Proof. intros X (j & J & ->%Nat.eqb_eq)%existsb_exists. auto. Qed.

  Lemma never_negative_sound x : obeys x -> forall m, never_negative m = true -> 0 <= monomial_at m x.
  Proof.
    intros X. fix IH 1. intros [|i rest]; simpl; [lra|]. destruct (has_sign i) eqn:S.
    - intros H. apply Rmult_le_pos; auto using has_sign_spec.
    - destruct rest as [|j others]; [easy|]. intros [<-%Nat.eqb_eq H%IH]%andb_prop. simpl. nra.
  Qed.

  Definition plain (strictly : bool) (q : poly) :=
    forallb (fun t => (snd t =? 0)%Z || (0 <? snd t)%Z && never_negative (fst t)) q &&
    (negb strictly || all_below n (fun i => existsb (fun t => (0 <? snd t)%Z && forallb (Nat.eqb i) (fst t)) q)).

  Lemma plain_sound strictly q x : plain strictly q = true -> obeys x -> nonzero n x -> ~ low strictly (eval q x).
  Proof.
    intros [A B]%andb_prop X (i & Hi & Xi). rewrite forallb_forall in A.
    assert (N : forall t, In t q -> 0 <= IZR (snd t) * monomial_at (fst t) x).
    { intros t [Z|[P M]%andb_prop]%A%orb_prop; [to_reals Z; rewrite Z; lra|]. to_reals P. pose proof (never_negative_sound x X _ M). nra. }
    unfold low, eval. destruct strictly; [|pose proof (sum_nonneg _ _ N); lra].
    pose proof (all_below_spec _ _ B i Hi) as (t & T & [P Own]%andb_prop)%existsb_exists. to_reals P. rewrite forallb_forall in Own.
    assert (monomial_at (fst t) x <> 0) by (apply product_nonzero; now intros j <-%Own%Nat.eqb_eq).
    pose proof (sum_term _ _ t N T) as L. specialize (N t T). cbv beta in L.
    destruct N as [|[Z|Z]%eq_sym%Rmult_integral]; lra.
  Qed.

  Definition less_gram (b : gram_block) : poly :=
    let places := seq 0 (length (basis_of b)) in
    total places (fun k => multiplied (nth k (basis_of b) []) (total places (fun l => multiplied [(factor_of b, (- get (matrix_of b) k l)%Z)] (nth l (basis_of b) [])))).
  Definition values (b : gram_block) (x : vector) : vector := fun k => eval (nth k (basis_of b) []) x.

  Lemma eval_less_gram b x : eval (less_gram b) x = - monomial_at (factor_of b) x * bil (length (basis_of b)) (get (matrix_of b)) (values b x) (values b x).
  Proof.
    unfold less_gram, bil, image, below. rewrite eval_total, <- sum_scale. apply sum_ext. intros k _.
    rewrite eval_multiplied, eval_total, <- !sum_scale. apply sum_ext. intros l _. rewrite eval_multiplied. unfold values, eval at 2. simpl. push. ring.
  Qed.

  Definition rest_of (den : Z) (blocks : list gram_block) := merged (multiplied [([], den)] p) (total blocks less_gram).

  Lemma eval_rest den blocks x : eval (rest_of den blocks) x = IZR den * eval p x + sum blocks (fun b => eval (less_gram b) x).
  Proof. unfold rest_of. rewrite eval_merged, eval_multiplied, eval_total. unfold eval at 1. simpl. ring. Qed.

  Definition with_terms (q : poly) := {| count_of := n; signs := signs f; poly_of := q |}.
  Definition side (i : nat) (sign : Z) :=
    {| count_of := n; signs := i :: signs f; poly_of := substituted (fun k => [([k], if (k =? i)%nat then sign else 1%Z)]) p |}.
  Definition towards (v : nat -> Z) (i k : nat) : poly :=
    if (k =? i)%nat then [([i], v i)] else if (k <? n)%nat && (0 <? v k)%Z then [([k], 1%Z); ([i], v k)] else [([k], 1%Z)].
  Definition corners (v : nat -> Z) := filter (fun i => (0 <? v i)%Z) (seq 0 n).
  Definition powers (k : nat) : poly := map (fun i => (repeat i k, 1%Z)) (seq 0 n).
  Definition block_holds (b : gram_block) :=
    never_negative (factor_of b) && check_semidefinite false (length (basis_of b)) (matrix_of b) (propose (matrix_of b)).

  Definition follow_higher (s : higher_step) : option (list higher) :=
    match s with
    | Plain => if plain strict p then Some [] else None
    | BySign i => if has_sign i then None else Some [side i 1; side i (-1)]
    | Star v =>
      if all_below n (fun i => has_sign i && (0 <=? v i)%Z) && (0 <? length (corners v))%nat
      then Some (map (fun i => with_terms (substituted (towards v i) p)) (corners v)) else None
    | Times k => if plain true (powers k) then Some [with_terms (multiplied (powers k) p)] else None
    | Grams den blocks => if (0 <? den)%Z && forallb block_holds blocks then Some [with_terms (rest_of den blocks)] else None
    end.

  Definition in_powers (k : nat) (G : table) := {| factor_of := []; basis_of := map (fun t => [t]) (powers k); matrix_of := G |}.
  Definition is_quadratic (k : nat) (den : Z) (G : table) :=
    (0 <? den)%Z && all_below n (fun i => never_negative (repeat i k)) && plain false (rest_of den [in_powers k G]).

  Definition higher_holds := forall x, obeys x -> nonzero n x -> ~ low strict (eval p x).

  Lemma is_quadratic_sound k den G : is_quadratic k den G = true -> clean strict n (get G) -> higher_holds.
  Proof.
    intros [[D Signs]%andb_prop P]%andb_prop C x X N L. to_reals D. pose proof (plain_sound _ _ x P X N) as R.
    rewrite eval_rest in R. cbn [sum] in R. rewrite eval_less_gram in R. cbn [in_powers factor_of basis_of matrix_of monomial_at] in R.
    replace (length _) with n in R by (unfold powers; now rewrite !map_length, seq_length).
    assert (V : forall i, (i < n)%nat -> values (in_powers k G) x i = monomial_at (repeat i k) x).
    { intros i Hi. unfold values, in_powers, powers. cbn [basis_of]. rewrite map_map, nth_range by auto. unfold eval. simpl. ring. }
    apply (C (values (in_powers k G) x)). repeat split.
    - intros i Hi. rewrite V by auto. apply never_negative_sound, (all_below_spec _ _ Signs); auto.
    - destruct N as (i & Hi & Xi). exists i. split; auto. rewrite V by auto. apply product_nonzero. now intros j ->%repeat_spec.
    - unfold low in *. destruct strict; nra.
  Qed.
End Rules.

Lemma side_sound strict f i sign x : IZR sign * IZR sign = 1 -> 0 <= IZR sign * x i -> higher_holds strict (side f i sign) ->
  obeys f x -> has_sign f i = false -> nonzero (count_of f) x -> ~ low strict (eval (poly_of f) x).
Proof.
  intros One P H X Free (j & Hj & Xj). set (y k := if (k =? i)%nat then IZR sign * x i else x k).
  assert (E : forall k, eval [([k], if (k =? i)%nat then sign else 1%Z)] y = x k).
  { intros k. unfold eval, y. simpl. destruct (Nat.eqb_spec k i) as [->|]; [transitivity (IZR sign * IZR sign * x i); [|rewrite One]|]; ring. }
  rewrite <- (eval_substituted _ _ x y E). apply H.
  - intros k K. unfold y. destruct (Nat.eqb_spec k i); auto. destruct K; [congruence|auto].
  - exists j. split; auto. intros Z. apply Xj. rewrite <- E. unfold eval. simpl. rewrite Z. ring.
Qed.

Lemma star_sound strict f v : all_below (count_of f) (fun i => has_sign f i && (0 <=? v i)%Z) = true -> corners f v <> [] ->
  (forall i, In i (corners f v) -> higher_holds strict (with_terms f (substituted (towards f v i) (poly_of f)))) -> higher_holds strict f.
Proof.
  intros A Some H x X (j & Hj & Xj). destruct (least_of (fun k => x k / IZR (v k)) _ Some) as (i & I & L). specialize (H i I).
  apply filter_In in I as [Hi%in_range Vi]. to_reals Vi. set (t := x i / IZR (v i)) in *. assert (T : t * IZR (v i) = x i) by (unfold t; field; lra).
  set (y k := if (k =? i)%nat then t else if (k <? count_of f)%nat && (0 <? v k)%Z then x k - t * IZR (v k) else x k).
  assert (E : forall k, eval (towards f v i k) y = x k).
  { intros k. unfold towards, eval. destruct (Nat.eqb_spec k i) as [->|N%Nat.eqb_neq]; [|destruct (_ && _) eqn:B]; simpl; unfold y;
      rewrite ?Nat.eqb_refl, ?N, ?B; lra. }
  rewrite <- (eval_substituted _ _ x y E). apply H.
  - intros k K. specialize (X k K). unfold y. destruct (Nat.eqb_spec k i) as [->|]; [nra|]. destruct (_ && _) eqn:B; auto.
    apply andb_prop in B as [Hk%Nat.ltb_lt Vk]. assert (t <= x k / IZR (v k)) by (apply L, filter_In; now rewrite in_range). to_reals Vk.
    assert (x k / IZR (v k) * IZR (v k) = x k) by (field; lra). nra.
  - destruct (nonzero_or (count_of f) y) as [|Z]; auto. destruct Xj. rewrite <- E. unfold towards, eval.
    destruct (j =? i)%nat; [|destruct (_ && _)]; simpl; rewrite !Z by auto; ring.
Qed.

Lemma follow_higher_sound strict propose f s next :
  follow_higher strict propose f s = Some next -> Forall (higher_holds strict) next -> higher_holds strict f.
Proof.
  destruct s; unfold follow_higher; match goal with |- (if ?c then _ else _) = _ -> _ => destruct c eqn:C end; try easy;
    intros [= <-] F; rewrite Forall_forall in F.
  - intros x. now apply plain_sound.
  - intros x X. destruct (Rle_lt_dec 0 (x i)); [apply (side_sound strict f i 1)|apply (side_sound strict f i (-1))]; auto with datatypes; lra.
  - apply andb_prop in C as [A B]. apply (star_sound strict f v); auto; [now destruct (corners f v)|]. intros i I. apply F, in_map_iff. eauto.
  - intros x X N L. pose proof (plain_sound f true _ x C X N) as P. apply (F _ (or_introl eq_refl) x X N). cbn [poly_of with_terms].
    rewrite eval_multiplied. unfold low in *. destruct strict; nra.
  - apply andb_prop in C as [D B]. to_reals D. rewrite forallb_forall in B. intros x X N L. apply (F _ (or_introl eq_refl) x X N).
    cbn [poly_of with_terms]. rewrite eval_rest. assert (S : sum blocks (fun b => eval (less_gram b) x) <= sum blocks (fun _ => 0)).
    { apply sum_le. intros b [M%(never_negative_sound f x X) G%check_semidefinite_sound]%B%andb_prop. rewrite eval_less_gram.
      destruct (G (values b x)). nra. }
    rewrite sum_const in S. unfold low in *. destruct strict; nra.
Qed.
