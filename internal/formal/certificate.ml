(* The parser of certificates. A fault here can make the checker refuse, and cannot make it accept a false claim. *)
open Proved
module Z = Integer

exception Invalid of string
exception Uncovered of string

(* A text, the place in it, the number of the last line that was read, and that of the step that is being taken. *)
type t = { text : string; mutable place : int; mutable line : int; mutable version : int; mutable step_line : int option }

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
  Reader.map integer words

let pairs words =
  let rec gather found = function
    | [] -> List.rev found
    | a :: b :: rest -> gather ((a, b) :: found) rest
    | [ _ ] -> raise (Invalid "expected pairs of numbers")
  in
  gather [] words

let positive word =
  let v = integer word in
  need (Z.sign v > 0) "a denominator is not positive";
  v

let increasing indices = need (indices = List.sort_uniq Int.compare indices) "the indices do not increase"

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
  (Reader.map (fun v -> Z.divexact (Z.mul (Q.num v) (Z.divexact (Q.num factor) (Q.den v))) (Q.den factor)) values, factor)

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

let finish c = need (next c = [ "end" ]) "expected the end"

let vector c order = Array.of_list (integers order (after "vector" c))

let lower_triangle c order = lines order (fun i -> integers (i + 1) (next c))

let triangle c order =
  need (after "matrix" c = []) "expected a matrix";
  lower_triangle c order

(* A weight, and the entries of a vector at increasing indices. *)
let term order = function
  | [] -> raise (Invalid "expected a term")
  | weight :: rest ->
    let entries = List.map (fun (i, v) -> (index order i, integer v)) (pairs rest) in
    increasing (List.map fst entries);
    (rational weight, entries)

(* What read makes of each line that "terms", or another key, announces. *)
let counted ?(key = "terms") c read =
  let count = List.hd (integers 1 (after key c)) in
  need (Z.sign count >= 0 && Z.leq count (Z.of_int (String.length c.text))) "the number of terms is out of range";
  lines (Z.to_int count) (fun _ -> read (next c))

let spread order entries =
  let x = Array.make order Z.zero in
  List.iter (fun (i, v) -> x.(i) <- v) entries;
  Array.get x

(* The listed zeros, of which no two may have one support. *)
let zeros c order =
  let all = counted ~key:"zeros" c (fun words -> snd (term order ("1" :: words))) in
  need (List.for_all (List.for_all (fun (_, v) -> Z.sign v > 0)) all) "an entry of a zero is not positive";
  need (List.length (List.sort_uniq compare (List.rev_map (List.map fst) all)) = List.length all) "a zero is repeated";
  Reader.map (spread order) all

(* The terms, with integer weights, and the denominator of those. *)
let terms c order =
  let all = counted c (term order) in
  let den = List.fold_left (fun d (w, _) -> Z.lcm d (Q.den w)) Z.one all in
  (List.rev_map (fun (w, entries) -> (Q.num (Q.mul w (Q.of_bigint den)), spread order entries)) all, den)
