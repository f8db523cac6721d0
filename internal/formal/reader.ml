(* The readers of the matrix, the cone and the program, which are trusted. Numbers are integers, fractions or decimals. *)
open Proved

exception Bad of string

(* The whole of a file, which may be gzipped. *)
let contents path =
  let channel = open_in_bin path in
  let text = really_input_string channel (in_channel_length channel) in
  close_in channel;
  if not (String.starts_with ~prefix:"\x1f\x8b" text) then text
  else
    let all = Buffer.create 65536 and piece = Bytes.create 65536 in
    let rec copy packed =
      let count = Gzip.input packed piece 0 (Bytes.length piece) in
      Buffer.add_subbytes all piece 0 count;
      if count > 0 then copy packed
    in
    (try copy (Gzip.open_in path) with Gzip.Error cause -> raise (Bad (path ^ ": " ^ cause)));
    Buffer.contents all

let words line =
  String.map (function '\t' | '\r' -> ' ' | c -> c) line |> String.split_on_char ' ' |> List.filter (( <> ) "")

let number_shape = Str.regexp {|[-+]?[0-9]+\(/0*[1-9][0-9]*\|\(\.[0-9]+\)?\([eE][-+]?[0-9][0-9]?[0-9]?\)?\)$|}

let number word =
  if Str.string_match number_shape word 0 then Q.of_string word
  else raise (Bad (Printf.sprintf "%S is not a number" word))

let to_coq v = { qnum = Q.num v; qden = Q.den v }
let of_coq v = Q.make v.qnum v.qden

(* What a function makes of each line that has words. An error names the file and the line. *)
let each_line path read =
  let line k text =
    try match words text with [] -> None | found -> Some (read found)
    with Bad cause -> raise (Bad (Printf.sprintf "%s: line %d: %s" path (k + 1) cause))
  in
  List.filter_map Fun.id (List.mapi line (String.split_on_char '\n' (contents path)))

let rectangle path = each_line path (fun found -> Array.of_list (List.map number found))

let matrix path =
  let a = Array.of_list (rectangle path) in
  let n = Array.length a in
  if n = 0 || Array.exists (fun r -> Array.length r <> n) a then raise (Bad (path ^ ": the matrix is not square"));
  let mirrored i j v =
    if not (Q.equal v a.(j).(i)) then raise (Bad (Printf.sprintf "%s: the entries (%d, %d) and (%d, %d) differ" path (i + 1) (j + 1) (j + 1) (i + 1)))
  in
  Array.iteri (fun i r -> Array.iteri (mirrored i) r) a;
  a

let row lower entries upper = { lower = Option.map to_coq lower; coefficient = (fun i -> to_coq entries.(i)); upper = Option.map to_coq upper }

let place n word =
  match int_of_string_opt word with
  | Some i when 1 <= i && i <= n && string_of_int i = word -> i - 1
  | _ -> raise (Bad (Printf.sprintf "%S is not the number of a variable" word))

(* The rows of the cone that the flags give: those of G, those of E, and then the signs. *)
let cone n flags =
  let rec values = function
    | [] -> []
    | (("--inequalities" | "--equations" | "--free") as flag) :: value :: rest when not (List.mem flag rest) -> (flag, value) :: values rest
    | flag :: _ -> raise (Bad ("the flag " ^ flag ^ " is not known, is repeated, or has no value"))
  in
  let given flag read = Option.fold ~none:[] ~some:read (List.assoc_opt flag (values flags)) and all = List.init n Fun.id in
  let rows upper path =
    let found = rectangle path in
    if List.exists (fun r -> Array.length r <> n) found then raise (Bad (path ^ ": a row has not as many entries as the matrix"));
    List.map (fun entries -> row (Some Q.zero) entries upper) found
  in
  let free = given "--free" (fun list -> if list = "all" then all else List.map (place n) (String.split_on_char ',' list)) in
  let sign i = row (Some Q.zero) (Array.init n (fun j -> if i = j then Q.one else Q.zero)) None in
  given "--inequalities" (rows None) @ given "--equations" (rows (Some Q.zero)) @ List.map sign (List.filter (fun i -> not (List.mem i free)) all)

(* The number of variables and the program to minimize, as `copos convert --qp` prints it. *)
let program path =
  let n =
    match each_line path Fun.id with
    | [ "variables"; count ] :: _ -> (try place 10_000 count + 1 with Bad cause -> raise (Bad (path ^ ": " ^ cause)))
    | _ -> raise (Bad (path ^ ": expected the output of `copos convert --qp`"))
  in
  let h = Array.make_matrix n n Q.zero and f = Array.make n Q.zero and constant = ref Q.zero in
  let side = function "none" -> None | word -> Some (number word) in
  let rec fill entries = function
    | [] -> entries
    | i :: v :: rest -> entries.(place n i) <- number v; fill entries rest
    | [ _ ] -> raise (Bad "an index has no value")
  in
  let line = function
    | "row" :: lower :: upper :: rest -> [ row (side lower) (fill (Array.make n Q.zero) rest) (side upper) ]
    | [ "variables"; count ] when count = string_of_int n -> []
    | [ "constant"; v ] -> constant := number v; []
    | [ "f"; i; v ] -> f.(place n i) <- number v; []
    | [ "H"; i; j; v ] -> h.(place n i).(place n j) <- number v; h.(place n j).(place n i) <- number v; []
    | _ -> raise (Bad "expected row, constant, f or H")
  in
  let constraints = List.concat (each_line path line) in
  (n, { sense = to_coq Q.one; hessian = (fun i j -> to_coq h.(i).(j)); slope = (fun i -> to_coq f.(i)); constant = to_coq !constant; constraints })
