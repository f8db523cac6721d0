(* The readers of the matrix, the cone and the program, which are trusted. Numbers are integers, fractions or decimals. *)
open Proved

exception Bad of string

(* What all members of a gzip file hold, by RFC 1952. Nothing else may follow them. *)
let unpacked path text =
  let all = Buffer.create 65536 and piece = Bytes.create 65536 in
  let rec member start =
    if String.sub text start 3 <> "\x1f\x8b\x08" then raise Exit;
    let flag bit = Char.code text.[start + 3] land bit <> 0 in
    let past_zero bit place = if flag bit then String.index_from text place '\000' + 1 else place in
    let extra = if flag 4 then 2 + String.get_uint16_le text (start + 10) else 0 in
    let body = past_zero 16 (past_zero 8 (start + 10 + extra)) + if flag 2 then 2 else 0 in
    let stream = Zlib.inflate_init false in
    let rec copy place sum =
      if place > String.length text then raise Exit;
      let finished, used, made = Zlib.inflate_string stream text place (String.length text - place) piece 0 (Bytes.length piece) Z_SYNC_FLUSH in
      Buffer.add_subbytes all piece 0 made;
      let sum = Zlib.update_crc sum piece 0 made in
      if finished then (place + used, sum) else if used + made = 0 then raise Exit else copy (place + used) sum
    in
    let stop, sum = copy body 0l in
    Zlib.inflate_end stream;
    if String.get_int32_le text stop <> sum then raise Exit;
    if stop + 8 <> String.length text then member (stop + 8)
  in
  (try member 0 with Exit | Not_found | Invalid_argument _ | Zlib.Error _ -> raise (Bad (path ^ ": the compressed data is damaged, cut short or followed by more")));
  Buffer.contents all

(* The whole of a file, which may be gzipped. *)
let contents path =
  let channel = open_in_bin path in
  let text = really_input_string channel (in_channel_length channel) in
  close_in channel;
  if String.starts_with ~prefix:"\x1f\x8b" text then unpacked path text else text

(* List.map, for lists that are longer than the stack is deep. *)
let map f l = List.rev (List.rev_map f l)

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
  List.filter_map Fun.id (Array.to_list (Array.mapi line (Array.of_list (String.split_on_char '\n' (contents path)))))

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
  let given flag read = Option.fold ~none:[] ~some:read (List.assoc_opt flag flags) and all = List.init n Fun.id in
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
  let count = ref None and constant = ref Q.zero and integers = Hashtbl.create 64 and products = ref [] and slopes = ref [] in
  let variable word = place (Option.get !count) word in
  let side = function "none" -> None | word -> Some (to_coq (number word)) in
  let rec entries found = function
    | [] -> List.rev found
    | i :: v :: rest -> entries ((variable i, to_coq (number v)) :: found) rest
    | [ _ ] -> raise (Bad "an index has no value")
  in
  let line = function
    | [ "variables"; word ] when !count = None -> count := Some (place 1_000_000 word + 1); None
    | _ when !count = None -> raise (Bad "expected the output of `copos convert --qp`")
    | "row" :: lower :: upper :: rest -> Some { least_value = side lower; entries = entries [] rest; most_value = side upper }
    | [ "integer"; i ] -> Hashtbl.replace integers (variable i) (); None
    | [ "constant"; v ] -> constant := number v; None
    | [ "f"; i; v ] -> slopes := (variable i, to_coq (number v)) :: !slopes; None
    | [ "H"; i; j; v ] -> products := ((variable i, variable j), to_coq (Q.div_2exp (number v) (if i = j then 1 else 0))) :: !products; None
    | _ -> raise (Bad "expected row, integer, constant, f or H")
  in
  let rows = Array.of_list (List.filter_map Fun.id (each_line path line)) in
  if !count = None then raise (Bad (path ^ ": expected the output of `copos convert --qp`"));
  ( Option.get !count,
    { sense = to_coq Q.one; products = !products; slopes = !slopes; constant = to_coq !constant;
      constraint_count = Array.length rows; constraint_at = Array.get rows; is_integer = Hashtbl.mem integers } )

(* The costs and the blocks of a program in SDPA's sparse format. A block of negative size is that many of order 1. *)
let pencils path =
  let bad cause = raise (Bad (path ^ ": " ^ cause)) in
  let split word = words (String.map (fun c -> if String.contains "{}()," c then ' ' else c) word) in
  let numbers found = if String.contains "\"*" (List.hd found).[0] then [] else List.concat_map split found in
  let whole word = match int_of_string_opt word with Some v when abs v <= 1_000_000 -> v | _ -> bad (Printf.sprintf "%S is no size" word) in
  match List.filter (( <> ) []) (each_line path numbers) with
  | (m :: _) :: (count :: _) :: sizes :: costs :: entries when List.length costs = whole m && List.length sizes >= whole count ->
    let sizes = Array.of_list (List.map whole (List.filteri (fun k _ -> k < whole count) sizes)) and values = Hashtbl.create 1024 in
    let entry = function
      | [ k; b; i; j; v ] ->
        let b = place (Array.length sizes) b in
        let i = place (abs sizes.(b)) i and j = place (abs sizes.(b)) j in
        let key = ((if k = "0" then 0 else place (whole m) k + 1), b, Int.max i j, Int.min i j) in
        if Hashtbl.mem values key || (sizes.(b) < 0 && i <> j) then bad "an entry is given twice, or lies outside its block";
        Hashtbl.add values key (to_coq (number v))
      | _ -> bad "expected a matrix, a block, a row, a column and a value"
    in
    List.iter entry entries;
    let block b size first =
      let at k i j = Option.value (Hashtbl.find_opt values (k, b, first + Int.max i j, first + Int.min i j)) ~default:(to_coq Q.zero) in
      { size; offset = at 0; direction = (fun k -> at (k + 1)) }
    in
    let blocks b size = if size < 0 then List.init (-size) (block b 1) else [ block b size 0 ] in
    (Array.of_list (List.map (fun word -> to_coq (number word)) costs), List.concat (List.mapi blocks (Array.to_list sizes)))
  | _ -> bad "expected SDPA's sparse format, with the variables, the blocks, their sizes and the costs on a line each"
