(* The parser of certificates about quadratic programs. A fault here can only make the checker refuse. *)
open Proved
open Certificate
open Reader

(* A row of the program, or that of the branch at a depth. *)
type place = Row of int | Branched of int

(* What the numbers of variables and rows stand for in a part. The rows of the branches from the depth on follow. *)
type numbering = { indices : int array; rows : place array; depth : int }

(* A node, with its program, its numbering and the number of its branches. *)
type view = { p : program; r : region; own : numbering; branches : int }

let row_count v = Array.length v.own.rows + v.branches - v.own.depth
let row_at v k = if k < Array.length v.own.rows then v.own.rows.(k) else Branched (v.own.depth + k - Array.length v.own.rows)
let variable v word = v.own.indices.(index (Array.length v.own.indices) word)

let source v is_lower = function
  | Row k ->
    let row = v.p.constraint_at k in
    Option.map (fun _ -> Side (k, is_lower)) (if is_lower then row.least_value else row.most_value)
  | Branched depth ->
    let k = v.branches - 1 - depth in
    if fst (List.nth v.r.added k) = is_lower then Some (Added k) else None

let factor v word =
  let k = integer word in
  if Z.sign k = 0 then One
  else
    match source v (Z.sign k > 0) (row_at v (index (row_count v) (Z.to_string (Z.abs k)))) with
    | Some s -> s
    | None -> raise (Invalid "the row has no such side")

let affine v words =
  let g = map (fun (i, a) -> (variable v i, integer a)) (pairs words) in
  increasing (map fst g);
  need (List.for_all (fun (_, a) -> Z.sign a <> 0) g) "a value is zero";
  g

(* The factor that lets the node's denominator serve for a number, and the number's numerator then. *)
let over v value =
  let k = Z.divexact (Q.den value) (Z.gcd (Q.den value) v.r.denominator) in
  (k, Z.divexact (Z.mul (Q.num value) (Z.mul k v.r.denominator)) (Q.den value))

let weighted c v den count read =
  let k, unit = over v (Q.make Z.one (positive den)) and count = integer count in
  need (Z.sign count >= 0 && Z.leq count (Z.of_int (String.length c.text))) "the number of terms is out of range";
  let term _ = match next c with weight :: rest -> (Z.mul unit (integer weight), read rest) | [] -> raise (Invalid "expected a term") in
  (k, lines (Z.to_int count) term)

(* The function of the indices that a vector with its denominator last is. *)
let by_index indices z =
  let values = Hashtbl.create (Array.length z) in
  Array.iteri (fun k i -> Hashtbl.add values i z.(k)) (Array.append indices [| 0 |]);
  fun i -> Option.value (Hashtbl.find_opt values i) ~default:Z.zero

let homogenize v =
  let index = Array.append v.own.indices [| 0 |] in
  let m = Array.length index in
  let place = by_index v.own.indices (Array.init m Z.of_int) in
  let at i = Z.to_int (place i) in
  let table = Array.init m (fun i -> Array.make (i + 1) Z.zero) in
  let enter ((i, j), a) = if Z.sign a <> 0 then table.(Int.max (at i) (at j)).(Int.min (at i) (at j)) <- (if i = j then Z.add a a else a) in
  List.iter enter (terms_of v.r.function0);
  let twice = Z.add v.r.denominator v.r.denominator in
  let common = Array.fold_left (Array.fold_left Z.gcd) twice table in
  let form s =
    let g = Array.make m Z.zero in
    List.iter (fun (i, a) -> g.(at i) <- Z.add g.(at i) a) (named v.r s);
    let multiple = Z.max Z.one (Array.fold_left Z.gcd Z.zero g) in
    (List.map (fun a -> Z.divexact a multiple) (Array.to_list g), (multiple, s))
  in
  let sides k =
    match (source v true (row_at v k), source v false (row_at v k)) with
    | Some (Side (row, _) as lower), Some upper when (v.p.constraint_at row).least_value = (v.p.constraint_at row).most_value -> ([], [ (form lower, upper) ])
    | lower, upper -> (List.map form (List.filter_map Fun.id [ lower; upper ]), [])
  in
  let all = List.init (row_count v) sides in
  let matrix = List.map (fun row -> List.map (fun a -> Z.divexact a common) (Array.to_list row)) (Array.to_list table) in
  Homogenize (Array.to_list index, Z.of_int 2, common, matrix, Z.divexact twice common, form One :: List.concat_map fst all, List.concat_map snd all)

let part v numberings share words =
  let indices = map (variable v) words and members = Hashtbl.create 64 in
  increasing indices;
  List.iter (fun i -> Hashtbl.add members i ()) indices;
  let lies_within = function
    | Row k -> List.for_all (fun (i, _) -> Hashtbl.mem members (i + 1)) (v.p.constraint_at k).entries
    | Branched depth -> List.for_all (fun (i, _) -> i = 0 || Hashtbl.mem members i) (snd (List.nth v.r.added (v.branches - 1 - depth)))
  in
  let rows = List.filter lies_within (List.init (row_count v) (row_at v)) and name = Hashtbl.length numberings in
  Hashtbl.add numberings name { indices = Array.of_list indices; rows = Array.of_list rows; depth = v.branches };
  let k, share = over v share in
  Part (k, share, Hashtbl.mem members, name)

let rule c v numberings = function
  | [ "close" ] -> Constant
  | [ "empty" ] -> Empty
  | [ "less"; den; count ] ->
    let k, terms = weighted c v den count (function [ a; b ] -> Sides (factor v a, factor v b) | _ -> raise (Invalid "expected two rows")) in
    Less (k, terms)
  | [ (("products" | "squares") as name); den; count ] ->
    let shifted = function k :: a -> (0, Z.neg (integer k)) :: affine v a | [] -> raise (Invalid "expected an integer") in
    let k, terms = weighted c v den count (fun words -> if name = "squares" then Square (shifted words) else Neighbours (shifted words)) in
    Less (k, terms)
  | [ "convex"; den; count ] ->
    let k, squares = weighted c v den count (affine v) in
    Convex (k, squares)
  | "tangent" :: z -> Tangent (by_index v.own.indices (Array.of_list (integers (Array.length v.own.indices + 1) z)))
  | (("either" | "split") as name) :: level :: a ->
    let level = rational level in
    need (name = "split" || Z.equal (Q.den level) Z.one) "expected an integer";
    Divide ((0, Z.neg (Q.num level)) :: map (fun (i, a) -> (i, Z.mul a (Q.den level))) (affine v a), name = "either")
  | [ "round"; constant ] ->
    let k, constant = over v (rational constant) in
    let spacing = List.fold_left (fun g ((i, _), a) -> if i = 0 then g else Z.gcd g a) Z.zero (terms_of v.r.function0) in
    Round (k, Z.mul k spacing, Z.sub constant (Z.mul k (offset_of v.r.function0)))
  | "part" :: share :: variables -> part v numberings (rational share) variables
  | _ -> raise (Invalid "unknown rule")

(* In version 3, the root is that of the cone. *)
let script c n p =
  let numberings = Hashtbl.create 16 in
  Hashtbl.add numberings 0 { indices = Array.init n succ; rows = Array.init p.constraint_count (fun k -> Row k); depth = 0 };
  let view r = { p; r; own = Hashtbl.find numberings r.numbering; branches = List.length r.added } in
  let on_region r = function
    | [ "cone" ] -> homogenize (view r)
    | [ "ends"; i ] -> Ends (variable (view r) i)
    | words -> Rule (rule c (view r) numberings words)
  in
  let steps = Trees.script c ~on_region in
  let step_at left = function Sparse r :: _, _ when c.version < 4 -> Some (homogenize (view r)) | now -> steps.step_at left now in
  { steps with step_at }

let about c header text (n, p) =
  needs_version c (if List.exists p.is_integer (List.init n Fun.id) then 4 else 3);
  let digest = Sha256.to_hex (Sha256.string text) in
  need (header = [ digest; "minimize" ] || header = [ digest; "maximize" ]) "the certificate is for another program";
  let sign, by_point, by_tree = if header = [ digest; "minimize" ] then (Q.one, "upper-bound", "lower-bound") else (Q.minus_one, "lower-bound", "upper-bound") in
  let p = { p with sense = to_coq sign } and e = Claims.evidence c 0 (fun _ _ -> to_coq Q.zero) [||] in
  let member key t =
    let words = after key c in
    need (List.length words = n) "the vector has another length";
    Array.get (Array.of_list (fst (Certificate.integral (t :: map rational words))))
  in
  let at_most point =
    let r = region_of n p p.sense (to_coq Q.zero) in
    let value = Q.make (slope_at r.function0 point point) (Z.mul (Z.shift_left r.denominator 1) (Z.mul (point 0) (point 0))) in
    Claims.confirm c n (AtMost (p, to_coq value)) { e with point }
  in
  let with_tree claim = Claims.confirm c n claim { e with steps = script c n p } in
  let at_least () = match after "bound" c with [ v ] -> with_tree (AtLeast (p, to_coq (Q.mul sign (rational v)))) | _ -> raise (Invalid "expected a bound") in
  match after "claim" c with
  | [ "bounds" ] ->
    let attained = at_most (member "point" Q.one) in
    attained ^ ", " ^ at_least ()
  | [ name ] when name = by_tree -> at_least ()
  | [ name ] when name = by_point ->
    let x = member "point" Q.one in
    finish c;
    at_most x
  | [ "infeasible" ] -> with_tree (Infeasible p)
  | [ "unbounded" ] ->
    let point = member "point" Q.one in
    let ray = member "ray" Q.zero in
    finish c;
    Claims.confirm c n (Unbounded p) { e with point; ray }
  | _ -> raise (Invalid "expected a claim about a program")
