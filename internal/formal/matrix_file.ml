(* The reader of the matrix, which is trusted: a row a line, of integers, fractions or decimals. *)

exception Bad of string

(* The whole of a file, which may be gzipped. *)
let contents path =
  let channel = open_in_bin path in
  let text = really_input_string channel (in_channel_length channel) in
  close_in channel;
  if not (String.starts_with ~prefix:"\x1f\x8b" text) then text
  else
    let packed = Gzip.open_in path and all = Buffer.create 65536 and piece = Bytes.create 65536 in
    let rec copy () =
      let count = Gzip.input packed piece 0 (Bytes.length piece) in
      Buffer.add_subbytes all piece 0 count;
      if count > 0 then copy ()
    in
    copy ();
    Buffer.contents all

let words line =
  String.map (function '\t' | '\r' -> ' ' | c -> c) line |> String.split_on_char ' ' |> List.filter (( <> ) "")

let number_shape = Str.regexp {|[-+]?[0-9]+\(/0*[1-9][0-9]*\|\(\.[0-9]+\)?\([eE][-+]?[0-9][0-9]?[0-9]?\)?\)$|}

let number line word =
  if Str.string_match number_shape word 0 then Q.of_string word
  else raise (Bad (Printf.sprintf "line %d: %S is not a number" line word))

let read path =
  let row k line = Array.of_list (List.map (number (k + 1)) (words line)) in
  let rows = List.mapi row (String.split_on_char '\n' (contents path)) in
  let a = Array.of_list (List.filter (fun r -> Array.length r > 0) rows) in
  let n = Array.length a in
  if n = 0 || Array.exists (fun r -> Array.length r <> n) a then raise (Bad "the matrix is not square");
  let mirrored i j v =
    if not (Q.equal v a.(j).(i)) then raise (Bad (Printf.sprintf "the entries (%d, %d) and (%d, %d) differ" (i + 1) (j + 1) (j + 1) (i + 1)))
  in
  Array.iteri (fun i r -> Array.iteri (mirrored i) r) a;
  a
