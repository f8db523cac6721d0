(* The parser of certificates. A fault here can make the checker refuse, and cannot make it accept a false claim. *)
open Proved
module Z = Integer

exception Invalid of string
exception Uncovered of string

(* A text, the place in it, and the number of the last line that was read. *)
type t = { text : string; mutable place : int; mutable line : int; mutable version : int }

let need condition reason = if not condition then raise (Invalid reason)

let next c =
  c.line <- c.line + 1;
  match String.index_from_opt c.text c.place '\n' with
  | None -> raise (Invalid "the file is cut short")
  | Some stop ->
    let line = String.sub c.text c.place (stop - c.place) in
    c.place <- stop + 1;
    Reader.words line

let after key c = match next c with word :: rest when word = key -> rest | _ -> raise (Invalid ("expected " ^ key))
let needs_version c version = need (c.version >= version) (Printf.sprintf "this needs version %d" version)

let integer word =
  let digits = if String.starts_with ~prefix:"-" word then String.sub word 1 (String.length word - 1) else word in
  need (digits <> "" && String.for_all (fun d -> '0' <= d && d <= '9') digits) "expected an integer";
  Z.of_string word

let rational word =
  match List.map integer (String.split_on_char '/' word) with
  | [ p ] -> Q.of_bigint p
  | [ p; q ] when Z.sign q > 0 -> Q.make p q
  | _ -> raise (Invalid "expected a rational")

let index order word =
  let i = integer word in
  need (Z.sign i > 0 && Z.leq i (Z.of_int order)) "an index is out of range";
  Z.to_int i - 1

let integers count words =
  need (List.length words = count) (Printf.sprintf "expected %d numbers" count);
  List.map integer words

let rec pairs = function [] -> [] | a :: b :: rest -> (a, b) :: pairs rest | [ _ ] -> raise (Invalid "expected pairs of numbers")

(* It reads in order, which List.init does not promise. *)
let lines count read = Array.to_list (Array.init count read)

let exponent word =
  let e = integer word in
  if Z.numbits e > 24 then raise (Uncovered "an exponent is beyond the checker's limit");
  Z.to_int e

(* The rationals times the least positive factor that makes them coprime integers, and that factor. *)
let integral values =
  let den = List.fold_left (fun d v -> Z.lcm d (Q.den v)) Z.one values in
  let factor = Q.make den (Z.max Z.one (List.fold_left (fun g v -> Z.gcd g (Q.num v)) Z.zero values)) in
  (List.map (fun v -> Q.num (Q.mul factor v)) values, factor)

(* The form of the proved code is scale times that of the certificate. *)
let cover ?(scale = Z.one) c order = function
  | [ "signs" ] -> Signs
  | [] -> raise (Invalid "expected a cover")
  | den :: rest ->
    let listed = List.map (fun (i, e) -> (index order i, exponent e)) (pairs rest) in
    let exp = Array.of_list (List.map snd listed) and place = Array.make order (-1) in
    List.iteri (fun k (i, _) -> need (place.(i) < 0) "an index is repeated"; place.(i) <- k) listed;
    let rows = Array.init (Array.length exp) (fun k -> if k = 0 then [||] else Array.of_list (integers k (next c))) in
    need (Array.for_all (Array.for_all (fun v -> Z.sign v >= 0)) rows) "N has a negative entry";
    let least = Array.fold_left Int.min 0 exp in
    let entry i j =
      let k = Int.max place.(i) place.(j) and l = Int.min place.(i) place.(j) in
      if l < 0 || k = l then Z.zero else Z.shift_left (Z.mul scale rows.(k).(l)) (exp.(k) + exp.(l) - (2 * least))
    in
    Given (List.map fst listed, Z.shift_left (integer den) (-2 * least), entry)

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
  | "graph" :: vs -> Graph (all vs)
  | [ "cone"; k ] -> from 2 (Cone (integer k, cover c order (after "cover" c)))
  | _ -> raise (Invalid "unknown rule")

(* A step on a cone in so many dimensions, whose root has so many forms. Each line may add one. *)
let cone_step ~scale ~dimensions ~forms c words =
  let most = forms + c.line in
  let direction words = fst (integral (List.map Q.of_bigint (integers dimensions words))) in
  let weights words =
    let listed = List.map (fun (k, w) -> (index most k, rational w)) (pairs words) in
    need (List.map fst listed = List.sort_uniq Int.compare (List.map fst listed)) "the indices of the weights do not increase";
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
  | _ -> raise (Invalid "unknown rule")

(* The steps up to "end", each with its line, the last first. *)
let tree c step =
  let names = Hashtbl.create 64 in
  let name word =
    if not (Hashtbl.mem names word) then Hashtbl.add names word (Hashtbl.length names);
    Hashtbl.find names word
  in
  ignore (name "root");
  let rec read steps =
    match next c with
    | [ "end" ] -> steps
    | words ->
      let line = c.line in
      let step = match words with [ "node"; word ] -> Node (name word) | [ "later"; word ] -> Later (name word) | _ -> step words in
      read ((line, step) :: steps)
  in
  read []

let finish c = need (List.length (tree c (fun _ -> raise (Invalid "expected the end"))) = 0) "expected the end"

let vector c order = Array.of_list (integers order (after "vector" c))

let triangle c order =
  need (after "matrix" c = []) "expected a matrix";
  lines order (fun i -> integers (i + 1) (next c))

(* A weight, and the entries of a vector at increasing indices. *)
let term order = function
  | [] -> raise (Invalid "expected a term")
  | weight :: rest ->
    let entries = List.map (fun (i, v) -> (index order i, integer v)) (pairs rest) in
    need (List.map fst entries = List.sort_uniq Int.compare (List.map fst entries)) "the indices of a term do not increase";
    (rational weight, entries)

(* What read makes of each line that "terms" announces. *)
let counted c read =
  let count = List.hd (integers 1 (after "terms" c)) in
  need (Z.sign count >= 0 && Z.leq count (Z.of_int (String.length c.text))) "the number of terms is out of range";
  lines (Z.to_int count) (fun _ -> read (next c))

(* The terms, with integer weights, and the denominator of those. *)
let terms c order =
  let all = counted c (term order) in
  let den = List.fold_left (fun d (w, _) -> Z.lcm d (Q.den w)) Z.one all in
  let spread entries =
    let x = Array.make order Z.zero in
    List.iter (fun (i, v) -> x.(i) <- v) entries;
    Array.get x
  in
  (List.rev_map (fun (w, entries) -> (Q.num (Q.mul w (Q.of_bigint den)), spread entries)) all, den)
