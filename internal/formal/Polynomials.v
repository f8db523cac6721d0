(** Sparse polynomials of degree 2 with integer coefficients. Index 0 stands for the factor 1, and i + 1 for variable i. *)
From Copos Require Export Forms.

Lemma fold_adds {T U} (m : U -> R) (f : U -> T -> U) (g : T -> R) l :
  (forall u a, m (f u a) = m u + g a) -> forall u, m (fold_left f l u) = m u + sum l g.
Proof. intros H. induction l as [|a l IH]; simpl; intros u; [|rewrite IH, H]; lra. Qed.

Definition affine := list (nat * Z).
Definition height (g : affine) (X : vector) := sum g (fun e => IZR (snd e) * X (fst e)).
Definition zheight (g : affine) (x : nat -> Z) := fold_left (fun s e => s + snd e * x (fst e))%Z g 0%Z.
Definition unity : affine := [(0%nat, 1%Z)].
Definition negated (g : affine) : affine := map (fun e => (fst e, - snd e)%Z) g.

Lemma zheight_spec g x : IZR (zheight g x) = height g (fun i => IZR (x i)).
Proof. unfold zheight. rewrite (fold_adds IZR _ (fun e => IZR (snd e) * IZR (x (fst e)))); [apply Rplus_0_l|]. intros. now push. Qed.

Lemma height_negated g X : height (negated g) X = - height g X.
Proof. unfold height. induction g as [|e g IH]; simpl; [|rewrite IH; push]; ring. Qed.

Lemma height_along g X s D : height g (along X s D) = height g X + s * height g D.
Proof. unfold height, along. induction g as [|e g IH]; simpl; [|rewrite IH]; ring. Qed.

Lemma height_times g s X : height g (times s X) = s * height g X.
Proof. unfold height, times. induction g as [|e g IH]; simpl; [|rewrite IH]; ring. Qed.

(** A search tree of terms. Its order serves speed alone, so no proof needs it. *)
Inductive polynomial := Nil | Term (left : polynomial) (i j : nat) (c : Z) (right : polynomial).

Fixpoint listed (p : polynomial) (rest : list (nat * nat * Z)) :=
  match p with Nil => rest | Term l i j c r => listed l ((i, j, c) :: listed r rest) end.
Definition terms_of p := listed p [].
Definition product (X Y : vector) (e : nat * nat * Z) := let '(i, j, c) := e in IZR c * X i * Y j.
Definition polar (p : polynomial) (X Y : vector) := sum (terms_of p) (product X Y).
Notation worth p X := (polar p X X).

Lemma sum_listed f p : forall rest, sum (listed p rest) f = sum (terms_of p) f + sum rest f.
Proof. unfold terms_of. induction p as [|l L i j c r R]; simpl; intros; [lra|]. rewrite L, (L (_ :: _)). simpl. rewrite R. lra. Qed.

Lemma polar_nil X Y : polar Nil X Y = 0.
Proof. easy. Qed.

Lemma polar_term l i j c r X Y : polar (Term l i j c r) X Y = polar l X Y + IZR c * X i * Y j + polar r X Y.
Proof. unfold polar. unfold terms_of at 1. simpl. rewrite sum_listed. simpl. unfold terms_of. lra. Qed.

Fixpoint put_at (path i j : nat) (c : Z) (p : polynomial) : polynomial :=
  match p with
  | Nil => Term Nil i j c Nil
  | Term l a b d r =>
    let half := Nat.div2 path in
    if (i =? a)%nat && (j =? b)%nat then Term l a b (c + d) r
    else if (half + half =? path)%nat then Term (put_at half i j c l) a b d r else Term l a b d (put_at half i j c r)
  end.
Definition put (i j : nat) (c : Z) p := if (c =? 0)%Z then p else put_at (Nat.div2 (i * S i) + j) i j c p.
Definition plus_term (i j : nat) := put (Nat.max i j) (Nat.min i j).

Lemma polar_put i j c p X Y : polar (put i j c p) X Y = polar p X Y + IZR c * X i * Y j.
Proof.
  unfold put. destruct (Z.eqb_spec c 0) as [->|_]; [ring|]. generalize (Nat.div2 (i * S i) + j)%nat.
  induction p as [|l L a b d r R]; intros path; cbn [put_at]; [rewrite polar_term, !polar_nil; ring|].
  destruct (_ && _) eqn:E; [apply andb_prop in E as [->%Nat.eqb_eq ->%Nat.eqb_eq]|destruct (_ + _ =? _)%nat]; rewrite !polar_term, ?L, ?R; push; ring.
Qed.

Lemma worth_plus i j c p X : worth (plus_term i j c p) X = worth p X + IZR c * X i * X j.
Proof.
  unfold plus_term. rewrite polar_put.
  destruct (Nat.le_ge_cases i j); [rewrite Nat.max_r, Nat.min_l by auto|rewrite Nat.max_l, Nat.min_r by auto]; ring.
Qed.

Fixpoint multiple (k : nat -> nat -> Z) (p : polynomial) : polynomial :=
  match p with Nil => Nil | Term l i j c r => Term (multiple k l) i j (k i j * c) (multiple k r) end.
Definition enlarged (k : Z) (p : polynomial) := if (k =? 1)%Z then p else multiple (fun _ _ => k) p.

Lemma polar_enlarged k p X Y : polar (enlarged k p) X Y = IZR k * polar p X Y.
Proof.
  unfold enlarged. destruct (Z.eqb_spec k 1) as [->|_]; [ring|].
  induction p as [|l L i j c r R]; cbn [multiple]; [rewrite polar_nil|rewrite !polar_term, L, R; push]; ring.
Qed.

(** k times the terms that are chosen. *)
Definition chosen (k : Z) (keeps : nat -> nat -> bool) (p : polynomial) :=
  fold_left (fun q e => let '(i, j, c) := e in if keeps i j then put i j (k * c) q else q) (terms_of p) Nil.

Lemma worth_chosen k keeps p X : worth (chosen k keeps p) X + worth (chosen k (fun i j => negb (keeps i j)) p) X = IZR k * worth p X.
Proof.
  assert (E : forall t, worth (chosen k t p) X = sum (terms_of p) (fun e => if t (fst (fst e)) (snd (fst e)) then IZR k * product X X e else 0)).
  { intros t. unfold chosen. erewrite (fold_adds (fun q => worth q X)); [apply Rplus_0_l|].
    intros q [[i j] c]. simpl. destruct (t i j); [rewrite polar_put; push|]; ring. }
  rewrite !E, <- sum_add. unfold polar. rewrite <- sum_scale. apply sum_ext. intros. destruct (keeps _ _); simpl; ring.
Qed.

(** p less w g h. *)
Definition less (p : polynomial) (w : Z) (g h : affine) : polynomial :=
  fold_left (fun q a => let v := (- w * snd a)%Z in fold_left (fun r b => plus_term (fst a) (fst b) (v * snd b) r) h q) g p.

Lemma worth_less p w g h X : worth (less p w g h) X = worth p X - IZR w * height g X * height h X.
Proof.
  unfold less. rewrite (fold_adds (fun q => worth q X) _ (fun a => - IZR w * height h X * (IZR (snd a) * X (fst a)))).
  - rewrite sum_scale. unfold height. ring.
  - intros q a. cbv zeta. rewrite (fold_adds (fun q => worth q X) _ (fun b => - IZR w * IZR (snd a) * X (fst a) * (IZR (snd b) * X (fst b)))).
    + rewrite sum_scale. unfold height. ring.
    + intros. rewrite worth_plus. push. ring.
Qed.

Definition zpolar (p : polynomial) (x y : nat -> Z) : Z := fold_left (fun s e => let '(i, j, c) := e in s + c * x i * y j)%Z (terms_of p) 0%Z.

Lemma zpolar_spec p x y : IZR (zpolar p x y) = polar p (fun i => IZR (x i)) (fun i => IZR (y i)).
Proof. unfold zpolar. erewrite (fold_adds IZR); [apply Rplus_0_l|]. intros s [[i j] c]. simpl. now push. Qed.

(** The derivative at z, as a linear function. It saves products of two long numbers. *)
Definition derivative (p : polynomial) (z : nat -> Z) : polynomial :=
  fold_left (fun q e => let '(i, j, c) := e in put i 0 (c * z j) (put j 0 (c * z i) q)) (terms_of p) Nil.

Lemma polar_derivative p z X Y : Y 0%nat = 1 ->
  polar (derivative p z) X Y = polar p X (fun i => IZR (z i)) + polar p (fun i => IZR (z i)) X.
Proof.
  intros One. unfold polar at 2 3. rewrite <- sum_add. unfold derivative. erewrite (fold_adds (fun q => polar q X Y)); [apply Rplus_0_l|].
  intros q [[i j] c]. rewrite !polar_put, One. simpl. push. ring.
Qed.

Definition slope_at (p : polynomial) (z d : nat -> Z) := zpolar (derivative p z) d (fun _ => 1%Z).

Lemma slope_at_spec p z d : let Z i := IZR (z i) in let D i := IZR (d i) in IZR (slope_at p z d) = polar p D Z + polar p Z D.
Proof. unfold slope_at. now rewrite zpolar_spec, polar_derivative. Qed.

Lemma worth_along p a X s D :
  worth p (along (times a X) s D) = a * a * worth p X + a * s * (polar p D X + polar p X D) + s * s * worth p D.
Proof. unfold polar, along, times. induction (terms_of p) as [|[[i j] c] l IH]; simpl; [|rewrite IH]; ring. Qed.

(** Every term is zero, or a positive multiple of a square that is allowed. *)
Definition only_squares (allowed : nat -> bool) (p : polynomial) :=
  forallb (fun e => let '(i, j, c) := e in (c =? 0)%Z || (i =? j)%nat && allowed i && (0 <? c)%Z) (terms_of p).
Definition is_constant := only_squares (Nat.eqb 0).

Lemma only_squares_sound allowed p X : only_squares allowed p = true -> 0 <= worth p X.
Proof.
  intros H. apply sum_nonneg. intros [[i j] c] I. eapply forallb_forall in H; eauto. simpl in *.
  apply orb_prop in H as [->%Z.eqb_eq|[[->%Nat.eqb_eq _]%andb_prop C]%andb_prop]; [lra|]. to_reals C.
  rewrite Rmult_assoc. apply Rmult_le_pos; nra.
Qed.

Definition is_dominant (p : polynomial) :=
  only_squares (fun _ => true) (fold_left (fun q e => let '(i, j, c) := e in
    if (i =? 0)%nat || (j =? 0)%nat then q else if (i =? j)%nat then put i i (2 * c) q else put i i (- Z.abs c) (put j j (- Z.abs c) q)) (terms_of p) Nil).

Lemma is_dominant_sound p D : is_dominant p = true -> D 0%nat = 0 -> 0 <= worth p D.
Proof.
  intros H%(only_squares_sound _ _ D) Zero. revert H. set (f := fun (q : polynomial) (e : nat * nat * Z) => _).
  assert (G : forall l q, worth (fold_left f l q) D <= worth q D + 2 * sum l (product D D)).
  { induction l as [|[[i j] c] l IH]; intros q; cbn [fold_left sum]; [lra|]. eapply Rle_trans; [apply IH|]. unfold f, product at 2.
    destruct (Nat.eqb_spec i 0) as [->|_]; [simpl; rewrite Zero; lra|]. destruct (Nat.eqb_spec j 0) as [->|_]; [simpl; rewrite Zero; lra|].
    cbn [orb]. destruct (Nat.eqb_spec i j) as [->|_]; rewrite !polar_put; push; [lra|]. rewrite abs_IZR.
    pose proof (Rle_0_sqr (D i + D j)). pose proof (Rle_0_sqr (D i - D j)). unfold Rsqr, Rabs in *. destruct (Rcase_abs _); nra. }
  specialize (G (terms_of p) Nil). rewrite polar_nil in G. fold (worth p D) in G. lra.
Qed.
