(** The steps of a tree, and the stack and the table of named nodes. *)
From Copos Require Export Pivots Reductions Graphs Regions Higher.

(** Unproved code proposes these. The arguments in a list are the vertices of a graph in the order of its certificate. *)
Record hints := {
  propose_factor : table -> factor;
  propose_capacity : bool -> table -> Z;
  propose_colouring : graph -> list nat -> Z -> Z -> colouring }.

(** N is the matrix over its denominator. It may be given on the listed indices only. *)
Inductive cover := Signs | Given (index : list nat) (den : Z) (N : matrix).

Inductive step :=
  | Node (name : nat) | Later (name : nat)
  | Pivot (j : nat) | Branch (j : nat) | Cut (js : list nat) | Drop (js : list nat)
  | Close | CloseRow (i : nat) | Separate (js : list nat) | Cover (c : cover)
  | Eliminate (j : nat) | Bisect (i j : nat) | Shrink (p q : Z) | Lower (p q : Z) (w : list Z)
  | Merge (i j : nat) | Peel (den : Z) (js : list nat) (L : table)
  | Zero (j : nat) | Graph (vs : list nat) | Cone (k : Z) (c : cover)
  | Split (h : ints) | Vanish (ws : list (nat * Z)) | Direction (d : ints) | Flat (d : ints) (den : Z) (ws : list (nat * Z))
  | Forget (ks : list nat) | Orthant (ws : list (nat * Z)) (den factor : Z) (B : table)
  | OnForm (s : higher_step) | InPowers (k : nat) (den : Z) (G : table)
  | Rule (s : rule) | Ends (i : nat)
  | Homogenize (index : list nat) (k factor : Z) (M : table) (unit : Z) (gs : list origin_of_form) (hs : list (origin_of_form * source)).

(** zs has the supports of the listed zeros. The matrix of a Facet is unit times that of the certificate, which only the parser needs to know. *)
Inductive node :=
  | Pivots (n : nat) (M : table) (zs : list Z) (I : list nat) (cs : list column)
  | Cliques (g : graph) (zs : list Z) (labels : list nat) (room K : Z)
  | Facet (n : nat) (M : table) (unit : Z) (c : cone)
  | Sparse (r : region)
  | Higher (f : higher).

Notation "'do' x <- a ; b" := (match a with Some x => b | None => None end) (at level 200, x name, b at level 200).
Notation "'need' a ; b" := (if a then b else None) (at level 200, b at level 200).

Definition is_empty {T} (l : list T) := match l with [] => true | _ => false end.
Definition column_of (j : nat) := find (fun c => (key c =? j)%nat).
Fixpoint place_of (j : nat) (cs : list column) : option nat :=
  match cs with [] => None | c :: rest => if (key c =? j)%nat then Some 0%nat else option_map S (place_of j rest) end.
Fixpoint position (j : nat) (l : list nat) : nat := match l with [] => O | k :: rest => if (k =? j)%nat then O else S (position j rest) end.
Fixpoint repeat_on {T U} (f : T -> U -> option U) (l : list T) (u : U) : option U :=
  match l with [] => Some u | a :: rest => do v <- f a u; repeat_on f rest v end.
Definition root (n : nat) (M : table) := Pivots n M [] [] (units n).

Section Steps.
  Variable h : hints.

  (** An N with one entry is likely to cover the node with I set free, where the numbers are shorter. *)
  Definition closes_by (strict : bool) n (M : matrix) I cs (c : cover) : bool :=
    match c with
    | Signs => is_empty I && covers strict n M (propose_factor h) I cs 1 (fun i j => if (i =? j)%nat then 0%Z else M i j)
    | Given index den N =>
      forallb (fun i => mem i (I ++ map key cs)) index &&
      ((length index =? 2)%nat && covers strict n M (propose_factor h) [] (loosened I cs) den N || covers strict n M (propose_factor h) I cs den N)
    end.

  Variable strict : bool.

  Definition pivot (M : matrix) I cs j :=
    do c <- column_of j cs; need (0 <? entry M I c c)%Z; Some (pivoted M I cs c).
  Definition branch (M : matrix) I cs j :=
    do child <- pivot M I cs j; Some (filter (fun c => negb (blocked M (j :: I) c)) child).
  Definition cut (M : matrix) I j cs :=
    do child <- branch M I cs j; need existsb (row_closes child) (j :: I); Some (without j cs).
  Definition drop (M : matrix) I j cs :=
    do c <- column_of j cs; need droppable strict M I cs c; Some (without j cs).

  Definition as_graph (m : nat) (B : table) zs (labels : list nat) : option (list node) :=
    let k := propose_capacity h strict B in
    need (0 <? m)%nat && (length labels =? m)%nat && subset (set_of (seq 0 m)) (set_of labels);
    need has_capacity strict m (get B) k;
    Some [Cliques (graph_of m (get B)) zs labels k (set_of (seq 0 m))].

  (** The rules on the block B of order m, where I is empty. *)
  Definition on_block (s : step) cs (m : nat) (B : table) : option (list node) :=
    match s with
    | Eliminate j =>
      do p <- place_of j cs; need (p <? m)%nat && (0 <? get B p p)%Z;
      Some [root (pred m) (coprime (pred m) (complement p (get B)))]
    | Bisect i j =>
      do p <- place_of i cs; do q <- place_of j cs; need (p <? m)%nat && (q <? m)%nat && negb (p =? q)%nat;
      Some [root m (halved m (get B) p q); root m (halved m (get B) q p)]
    | Shrink p q =>
      need (0 <? p)%Z && (p <=? q)%Z && all_below m (fun i => 0 <=? get B i i)%Z;
      Some [root m (coprime m (shrunk p q (get B)))]
    | Lower p q w =>
      need (length w =? m + m)%nat; need (0 <? p)%Z && (0 <? q)%Z;
      Some [root m (coprime m (lowered p q (fun i => nth i w 0%Z) (fun i => nth (m + i) w 0%Z) (get B)))]
    | Merge i j =>
      do p <- place_of i cs; do q <- place_of j cs; need (p <? m)%nat && (q <? m)%nat && negb (p =? q)%nat; need outweighs m (get B) p q;
      Some [root (pred m) (coprime (pred m) (minor p (get B)))]
    | Peel den js L =>
      let keys := map key cs in
      let rest := peeled m (get B) den (length js) (get L) (fun p => position (nth p keys O) js) in
      need (0 <? den)%Z; need forallb (fun j => mem j keys) js; need check_semidefinite strict m rest (propose_factor h rest);
      Some [root (length js) (coprime (length js) (get L))]
    | Graph vs => need (length vs =? m)%nat; as_graph m B [] (flat_map (fun v => match place_of v cs with Some p => [p] | None => [] end) vs)
    | _ => None
    end.

  Definition on_pivots (s : step) n (T : table) zs I cs : option (list node) :=
    let M := get T in
    match s with
    | Pivot j => do child <- pivot M I cs j; Some [Pivots n T zs (j :: I) child; Pivots n T zs I (without j cs)]
    | Branch j => do child <- branch M I cs j; Some [Pivots n T zs (j :: I) child; Pivots n T zs I (without j cs)]
    | Cut js => do rest <- repeat_on (cut M I) js cs; Some [Pivots n T zs I rest]
    | Drop js => do rest <- repeat_on (drop M I) js cs; Some [Pivots n T zs I rest]
    | Close => need is_empty cs; Some []
    | CloseRow i => need mem i I && row_closes cs i; Some []
    | Separate js =>
      let p c := mem (key c) js in
      let first := filter p cs in
      need (length first =? length js)%nat && (0 <? length js)%nat && (length js <? length cs)%nat; need separates M I p cs;
      Some [Pivots n T zs I first; Pivots n T zs I (filter (fun c => negb (p c)) cs)]
    | Cover c => need closes_by strict n M I cs c; Some []
    | Zero j => do c <- column_of j cs; need existsb (fun z => subset z (set_of (j :: I))) zs; Some [Pivots n T zs I (without j cs)]
    | _ =>
      need is_empty I;
      match s, is_empty zs || (length cs <? n)%nat with Graph vs, false => as_graph n T zs vs | _, _ => on_block s cs (length cs) (block n M I cs) end
    end.

  Definition colourable g labels room K := colours g room K (propose_colouring h g labels room K).
  Definition choose (labels : list nat) (K : Z) (k : nat) := do v <- nth_error labels k; need has K v; Some v.
  Definition drop_vertex g labels room k K :=
    do v <- choose labels K k;
    let rest := Z.ldiff K (single v) in need colourable g labels (room - 1) (Z.land rest (around g v)); Some rest.

  Definition on_cliques (s : step) g zs labels room K : option (list node) :=
    match s with
    | Pivot k =>
      do v <- choose labels K k;
      let rest := Z.ldiff K (single v) in let near := Z.land rest (around g v) in
      Some [Cliques g (beyond zs v near) labels (room - 1) near; Cliques g zs labels room rest]
    | Zero k => do v <- choose labels K k; need existsb (fun z => subset z (set_of [v])) zs; Some [Cliques g zs labels room (Z.ldiff K (single v))]
    | Drop ks => do rest <- repeat_on (drop_vertex g labels room) ks K; Some [Cliques g zs labels room rest]
    | Close => need colourable g labels room K; Some []
    | Cone k c =>
      let vs := filter (has K) labels in
      need (0 <=? k)%Z && (k <=? room)%Z && subset K (set_of vs);
      need closes_by true (length vs) (get (clique_matrix g vs k)) [] (units (length vs)) c; Some []
    | _ => None
    end.

  Definition on_cone (s : step) n (M : matrix) (c : cone) : option (list cone) :=
    match s with
    | Pivot k => need mem k (free c); Some [hold k c; release n k c]
    | Split g => Some [half g c; half (opposite n g) c]
    | Vanish ws => need weighs n c 1 ws []; Some (vanish n c ws)
    | Direction d => need is_direction n c d; follow strict n M c d
    | Flat d den ws => need is_direction n c d; need flat strict n M c d den ws; Some []
    | Forget ks => Some [forget ks c]
    | Separate vs => need falls_apart n M (fun i => mem i vs) c; Some [one_side n (fun i => mem i vs) c; one_side n (fun i => negb (mem i vs)) c]
    | Cover (Given index den N) =>
      need forallb (fun k => k <? length (forms c))%nat index; need cone_covers strict n M (propose_factor h) c den N; Some []
    | _ => None
    end.

  Definition on_facet (s : step) n (T : table) (unit : Z) (c : cone) : option (list node) :=
    match s with
    | Orthant ws den factor B => need on_forms strict n (get T) (propose_factor h) c ws den factor B; Some [root (length ws) B]
    | _ => do next <- on_cone s n (get T) c; Some (map (Facet n T unit) next)
    end.

  Definition on_region (s : step) (r : region) : option (list node) :=
    match s with
    | Rule s => do next <- follow_rule r s; Some (map Sparse next)
    | Ends i => need has_ends r i; Some [Sparse (at_ends r i)]
    | Homogenize index k factor T unit gs hs => need homogenizes r index k factor T gs hs; Some [Facet (length index) T unit (cone_of index gs hs)]
    | _ => None
    end.

  Definition on_higher (s : step) (f : higher) : option (list node) :=
    match s with
    | OnForm s => do next <- follow_higher strict (propose_factor h) f s; Some (map Higher next)
    | InPowers k den G => need is_quadratic f k den G; Some [root (count_of f) G]
    | _ => None
    end.

  Definition children (s : step) (a : node) : option (list node) :=
    match a with
    | Pivots n T zs I0 cs => on_pivots s n T zs I0 cs
    | Cliques g zs labels room K => on_cliques s g zs labels room K
    | Facet n T unit c => on_facet s n T unit c
    | Sparse r => on_region s r
    | Higher f => on_higher s f
    end.

  Fixpoint take (name : nat) (named : list (nat * node)) : option (node * list (nat * node)) :=
    match named with
    | [] => None
    | (k, a) :: rest => if (k =? name)%nat then Some (a, rest) else do found <- take name rest; Some (fst found, (k, a) :: snd found)
    end.

  Definition state := (list node * list (nat * node))%type.

  Definition advance (s : step) (now : state) : option state :=
    match s, fst now with
    | Node name, [] => do found <- take name (snd now); Some ([fst found], snd found)
    | Later name, a :: stack => need negb (mem name (map fst (snd now))); Some (stack, (name, a) :: snd now)
    | _, a :: stack => do next <- children s a; Some (next ++ stack, snd now)
    | _, [] => None
    end.

  (** A script gives each step, or None at the end, as it is asked. So its parser sees which kind of node a line is for. *)
  Record script := { most_steps : nat; step_at : nat -> state -> option step }.

  Fixpoint walk (steps : script) (left : nat) (now : state) : bool :=
    match left with
    | O => false
    | S k =>
      match step_at steps k now with
      | None => is_empty (fst now) && is_empty (snd now)
      | Some s => match advance s now with Some next => walk steps k next | None => false end
      end
    end.

  (** The root has the name 0. *)
  Definition proves (a : node) (steps : script) : bool := walk steps (most_steps steps) ([], [(0%nat, a)]).
End Steps.

Ltac take_apart H :=
  repeat match type of H with
  | match ?a with _ => _ end = Some _ => let E := fresh "E" in destruct a eqn:E; try discriminate H
  end; try (injection H as H; subst).

Lemma repeat_on_back {T U} (f : T -> U -> option U) (P : U -> Prop) :
  (forall a u v, f a u = Some v -> P v -> P u) -> forall l u v, repeat_on f l u = Some v -> P v -> P u.
Proof. intros F. induction l as [|a l IH]; simpl; intros u v H; take_apart H; eauto. Qed.

Lemma closes_by_sound h strict n M I cs c x : symmetric M -> closes_by h strict n M I cs c = true -> ~ counter strict n M I cs x.
Proof.
  intros S. destruct c; simpl; intros [_ C]%andb_prop; [eapply covers_sound; eauto|].
  apply orb_prop in C as [[_ C]%andb_prop|C]; [|eapply covers_sound; eauto].
  intros L%counter_loosened. revert L. eapply covers_sound; eauto.
Qed.

Lemma root_clean strict n M : (forall x, spares n [] x -> ~ counter strict n M [] (units n) x) -> clean strict n M.
Proof. intros H. apply no_minimal_clean. intros x Mx. now apply (H x), counter_root. Qed.

Section Soundness.
  Variables (h : hints) (strict : bool).

  Definition closed n M zs I cs := forall x, spares n zs x -> ~ counter strict n M I cs x.
  Definition holds (a : node) : Prop :=
    match a with
    | Pivots n T zs I0 cs => closed n (get T) zs I0 cs
    | Cliques g zs _ room K => capped g zs room K
    | Facet n T _ c => cone_closed strict n (get T) c
    | Sparse r => settled r
    | Higher f => higher_holds strict f
    end.

  Section Matrix.
    Variables (n : nat) (M : matrix) (zs : list Z).
    Hypothesis S : symmetric M.
    Notation closed := (closed n M zs).

    Lemma pivot_sound I cs j child : pivot M I cs j = Some child -> closed (j :: I) child -> closed I (without j cs) -> closed I cs.
    Proof.
      unfold pivot. intros H A B x Sp C. take_apart H. apply find_some in E as [Hc <-%Nat.eqb_eq].
      apply (B x), counter_without; auto. intros P. destruct (counter_pivot strict n M S I cs x C c) as (y & Y & W); auto. apply (A y); auto.
      intros z Z All. apply (Sp z Z). intros v [Hv Yv]%All. split; auto. destruct (is_minimal _ _ _ _ _ _ C) as [[X _] _].
      destruct (X v Hv); auto. rewrite W in Yv; auto. lra.
    Qed.

    Lemma branch_sound I cs j child : branch M I cs j = Some child -> closed (j :: I) child -> closed I (without j cs) -> closed I cs.
    Proof.
      unfold branch. intros H A. take_apart H. apply (pivot_sound _ _ _ _ E). intros x Sp C. apply (A x), counter_filter; auto.
      intros c Hc B%negb_false_iff. eapply blocked_zero; eauto.
    Qed.

    Lemma cut_sound I j cs rest : cut M I j cs = Some rest -> closed I rest -> closed I cs.
    Proof.
      unfold cut. intros H. take_apart H. apply (branch_sound _ _ _ _ E). intros x _ C.
      apply existsb_exists in E0 as (i & Hi & R). eapply row_closes_sound; eauto.
    Qed.

    Lemma drop_sound I j cs rest : drop strict M I j cs = Some rest -> closed I rest -> closed I cs.
    Proof.
      unfold drop. intros H A x Sp C. take_apart H. apply find_some in E as [Hc <-%Nat.eqb_eq].
      apply (A x), counter_without; auto. eapply droppable_zero; eauto.
    Qed.

    Lemma zero_sound I j cs c : column_of j cs = Some c -> existsb (fun z => subset z (set_of (j :: I))) zs = true -> closed I (without j cs) -> closed I cs.
    Proof.
      intros [Hc <-%Nat.eqb_eq]%find_some E A x Sp C. apply (A x), counter_without; auto. intros P. apply (avoids_subset _ _ _ Sp E).
      intros v [<-|F]; [split; auto; now apply (columns_ok _ _ _ _ _ _ C)|now apply (fixed_positive _ _ _ _ _ _ C)].
    Qed.
  End Matrix.

  Ltac each_child :=
    repeat match goal with F : Forall _ (_ :: _) |- _ => apply Forall_cons_iff in F as [? F] end; cbn [holds root] in *.

  Lemma as_graph_sound m B zs labels next x : as_graph h strict m B zs labels = Some next -> Forall holds next -> spares m zs x -> ~ minimal strict m (get B) x.
  Proof. unfold as_graph. cbv zeta. intros H F. take_apart H. each_child. eapply graph_sound; eauto. Qed.

  Lemma on_block_sound s cs m B next : on_block h strict s cs m B = Some next -> Forall holds next -> clean strict m (get B).
  Proof.
    intros H F. destruct s; try discriminate H; unfold on_block in H; cbv zeta in H; take_apart H; each_child.
    - apply andb_prop in E0 as [P%Nat.ltb_lt D]. destruct m as [|m]; [lia|]. apply (clean_complement _ _ _ n); auto using root_clean. lia.
    - apply andb_prop in E1 as [[P%Nat.ltb_lt Q%Nat.ltb_lt]%andb_prop N%negb_true_iff%Nat.eqb_neq].
      eapply (clean_halves _ _ _ _ _ (get_symmetric _) P Q); auto using root_clean.
    - eapply clean_shrunk; eauto using root_clean.
    - eapply clean_lowered; eauto using root_clean.
    - apply andb_prop in E1 as [[P%Nat.ltb_lt Q%Nat.ltb_lt]%andb_prop N%negb_true_iff%Nat.eqb_neq].
      destruct m as [|m]; [lia|]. apply (clean_merged _ _ _ n n0); auto using root_clean; lia.
    - apply check_semidefinite_sound in E1. eapply clean_peeled; [| | |exact E1|]; auto using root_clean.
    - apply no_minimal_clean. intros x. eapply as_graph_sound; eauto. easy.
  Qed.

  Lemma on_pivots_sound s n T zs I cs next : on_pivots h strict s n T zs I cs = Some next -> Forall holds next -> closed n (get T) zs I cs.
  Proof.
    intros H F. pose proof (get_symmetric T) as S.
    destruct s; unfold on_pivots in H; cbv zeta in H;
      try (destruct (is_empty I); [|discriminate H]; intros x _; apply block_sound; eauto using on_block_sound; fail);
      take_apart H; each_child.
    - eapply pivot_sound; eauto.
    - eapply branch_sound; eauto.
    - eapply (repeat_on_back _ _ (cut_sound n _ zs S I)); eauto.
    - eapply (repeat_on_back _ _ (drop_sound n _ zs S I)); eauto.
    - intros x _ (c & C & _)%some_key. now destruct cs.
    - apply andb_prop in E as [Hi%mem_In R]. intros x _ C. eapply row_closes_sound; eauto.
    - intros x Sp C. eapply separates_sound; eauto.
    - intros x _. eapply closes_by_sound; eauto.
    - eapply zero_sound; eauto.
    - intros x _. apply block_sound; eauto using on_block_sound.
    - intros x Sp C. eapply as_graph_sound; eauto. apply C.
  Qed.

  Lemma on_cliques_sound s g zs labels room K next : on_cliques h s g zs labels room K = Some next -> Forall holds next -> capped g zs room K.
  Proof.
    intros H F. destruct s; try discriminate H; unfold on_cliques in H; cbv zeta in H; take_apart H; each_child.
    - eapply capped_pivot; eauto.
    - eapply (repeat_on_back _ (capped g zs room)); eauto. unfold drop_vertex. intros k u v D. cbv zeta in D. take_apart D.
      eapply (capped_pivot _ _ _ _ _ 0%Z), colours_sound; eauto.
    - eapply colours_sound; eauto.
    - eapply capped_zero; eauto.
    - eapply capped_cone; eauto. apply root_clean. intros x _. eapply closes_by_sound; eauto.
  Qed.

  Lemma on_higher_sound s f next : on_higher h strict s f = Some next -> Forall holds next -> higher_holds strict f.
  Proof.
    intros H F. destruct s; try discriminate H; unfold on_higher in H; take_apart H.
    - rewrite Forall_map in F. eapply follow_higher_sound; eauto.
    - each_child. eapply is_quadratic_sound; eauto using root_clean.
  Qed.

  Lemma on_cone_sound s n T c next : on_cone h strict s n (get T) c = Some next ->
    Forall (cone_closed strict n (get T)) next -> cone_closed strict n (get T) c.
  Proof.
    intros H F. destruct s; try discriminate H; unfold on_cone in H.
    - take_apart H. each_child. eapply cone_pivot; eauto.
    - take_apart H. each_child. eapply cone_separate; eauto.
    - take_apart H. eapply cone_cover; eauto.
    - take_apart H. each_child. eapply cone_split; [|eassumption]; assumption.
    - take_apart H. eapply cone_vanish; eauto.
    - destruct (is_direction _ _ _) eqn:D; [|easy]. eapply cone_follow; eauto.
    - take_apart H. eapply cone_flat; eauto.
    - take_apart H. each_child. eapply cone_forget; eauto.
  Qed.

  Lemma on_facet_sound s n T unit c next : on_facet h strict s n T unit c = Some next -> Forall holds next -> cone_closed strict n (get T) c.
  Proof.
    intros H F. destruct s; unfold on_facet in H; take_apart H; try (rewrite Forall_map in F; eapply on_cone_sound; eauto; fail).
    each_child. eapply cone_orthant; eauto using root_clean.
  Qed.

  Lemma on_region_sound s r next : on_region s r = Some next -> Forall holds next -> settled r.
  Proof.
    intros H F. destruct s; try discriminate H; unfold on_region in H; take_apart H.
    - rewrite Forall_map in F. intros Marked X I. eapply rule_sound; eauto.
    - each_child. eapply ends_sound; eauto.
    - each_child. eapply homogeneous_sound; eauto.
  Qed.

  Definition all_hold (now : state) := Forall holds (fst now) /\ Forall holds (map snd (snd now)).

  Lemma take_sound name named : forall found, take name named = Some found ->
    holds (fst found) -> Forall holds (map snd (snd found)) -> Forall holds (map snd named).
  Proof.
    induction named as [|[k a] named IH]; simpl; intros found H A F; [easy|]. take_apart H; simpl in *; auto.
    apply Forall_cons_iff in F as [? F]. eauto.
  Qed.

  Lemma advance_sound s now next : advance h strict s now = Some next -> all_hold next -> all_hold now.
  Proof.
    assert (G : forall a stack named l, children h strict s a = Some l -> all_hold (l ++ stack, named) -> all_hold (a :: stack, named)).
    { intros a stack named l H [[A B]%Forall_app C]. split; auto. constructor; auto.
      destruct a; simpl in *; eauto using on_pivots_sound, on_cliques_sound, on_facet_sound, on_region_sound, on_higher_sound. }
    destruct now as [[|a stack] named], s; unfold advance; cbn [fst snd]; intros H; try discriminate H; take_apart H; eauto;
      intros [A B]; cbn [fst snd map] in *.
    - apply Forall_cons_iff in A as [A _]. split; simpl; eauto using take_sound.
    - apply Forall_cons_iff in B as [? B]. split; simpl; auto.
  Qed.

  Theorem proves_holds a steps : proves h strict a steps = true -> holds a.
  Proof.
    assert (W : forall left now, walk h strict steps left now = true -> all_hold now).
    { induction left as [|k IH]; simpl; intros now; [easy|]. destruct (step_at steps k now) as [s|].
      - destruct (advance h strict s now) eqn:E; [eauto using advance_sound|easy].
      - destruct now as [[|] [|]]; try easy. split; constructor. }
    intros [_ [A _]%Forall_cons_iff]%W. exact A.
  Qed.
End Soundness.
