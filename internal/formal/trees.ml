(* The parser of steps, which reads each as the proved code asks for it. A fault here can only make the checker refuse. *)
open Proved
open Certificate

let orthant_step c order words =
  let one = index order and all = List.map (index order) in
  let from version step = needs_version c version; step in
  match words with
  | [ "pivot"; j ] -> Pivot (one j)
  | [ "branch"; j ] -> from 2 (Branch (one j))
  | "cut" :: js -> from 2 (Cut (all js))
  | "drop" :: js -> Drop (all js)
  | [ "close" ] -> Close
  | [ "close"; i ] -> CloseRow (one i)
  | "separate" :: js -> Separate (all js)
  | "cover" :: rest -> Cover (cover c order rest)
  | [ "eliminate"; j ] -> Eliminate (one j)
  | [ "bisect"; i; j ] -> Bisect (one i, one j)
  | [ "shrink"; f ] -> from 2 (Shrink (Q.num (rational f), Q.den (rational f)))
  | "lower" :: u :: w -> from 3 (Lower (Q.num (rational u), Q.den (rational u), List.map integer w))
  | [ "merge"; i; j ] -> from 4 (Merge (one i, one j))
  | "peel" :: den :: (_ :: _ as js) ->
    increasing (all js);
    from 4 (Peel (integer den, all js, lower_triangle c (List.length js)))
  | [ "zero"; j ] -> from 4 (Zero (one j))
  | "graph" :: vs -> Graph (all vs)
  | [ "cone"; k ] -> from 2 (Cone (integer k, cover c order (after "cover" c)))
  | _ -> raise (Invalid "unknown rule")

(* A step on a cone in so many dimensions, with so many forms. *)
let cone_step ~scale ~dimensions ~forms:most c words =
  let direction words = fst (integral (List.map Q.of_bigint (integers dimensions words))) in
  let weights ?(scale = scale) words =
    let listed = List.map (fun (k, w) -> (index most k, rational w)) (pairs words) in
    increasing (List.map fst listed);
    let den = List.fold_left (fun d (_, w) -> Z.lcm d (Q.den w)) Z.one listed in
    (den, List.map (fun (k, w) -> (k, Q.num (Q.mul w (Q.of_bigint (Z.mul den scale))))) listed)
  in
  match words with
  | [ "pivot"; k ] -> Pivot (index most k)
  | "split" :: h -> Split (direction h)
  | "vanish" :: rest -> Vanish (snd (weights rest))
  | "direction" :: d -> Direction (direction d)
  | "flat" :: d ->
    let den, ws = weights (after "weights" c) in
    Flat (direction d, den, ws)
  | "cover" :: rest -> Cover (cover ~scale c most rest)
  | "forget" :: ks -> needs_version c 4; Forget (List.map (index most) ks)
  | "separate" :: vs -> needs_version c 4; Separate (List.map (index dimensions) vs)
  | "orthant" :: (_ :: _ as rest) ->
    needs_version c 4;
    let den, ws = weights ~scale:Z.one rest in
    let over = match after "matrix" c with [ word ] -> positive word | _ -> raise (Invalid "expected a denominator") in
    Orthant (ws, Z.mul over (Z.mul den den), scale, lower_triangle c (List.length ws))
  | _ -> raise (Invalid "unknown rule")

(* The next step, or None at the end. *)
let stepper c =
  let names = Hashtbl.create 64 in
  let name word =
    if not (Hashtbl.mem names word) then Hashtbl.add names word (Hashtbl.length names);
    Hashtbl.find names word
  in
  ignore (name "root");
  fun step ->
    let words = next c in
    c.step_line <- (if words = [ "end" ] then None else Some c.line);
    match words with
    | [ "end" ] -> None
    | [ "node"; word ] -> Some (Node (name word))
    | [ "later"; word ] -> Some (Later (name word))
    | _ -> Some (step words)

(* The steps of the tree that comes next. *)
let script ?(on_region = fun _ _ -> raise (Invalid "unknown rule")) ?(on_higher = fun _ _ -> raise (Invalid "unknown rule")) c =
  let read = stepper c in
  let step = function
    | [] -> fun _ -> raise (Invalid "no node is open")
    | Pivots (order, _, _, _, _) :: _ -> orthant_step c order
    | Cliques (_, _, labels, _, _) :: _ -> orthant_step c (List.length labels)
    | Facet (dimensions, _, scale, cone) :: _ -> cone_step ~scale ~dimensions ~forms:(List.length cone.forms) c
    | Sparse r :: _ -> on_region r
    | Higher f :: _ -> on_higher f
  in
  { most_steps = max_int; step_at = (fun _ (stack, _) -> read (step stack)) }

(* A script that starts with the given steps. *)
let preceded steps rest =
  let given = Array.of_list steps in
  { rest with step_at = (fun left now -> if max_int - left <= Array.length given then Some given.(max_int - left - 1) else rest.step_at left now) }

let listed steps = preceded steps { most_steps = max_int; step_at = (fun _ _ -> None) }

(* A tree on the orthant that is read at once, as more follows it. *)
let ahead c order =
  let read = stepper c in
  let rec gather steps = match read (orthant_step c order) with None -> listed (List.rev steps) | Some step -> gather (step :: steps) in
  gather []
