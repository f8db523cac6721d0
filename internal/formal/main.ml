(* copos-check reads a problem and a certificate, and prints what the proved code has accepted. *)
open Certificate

let usage =
  {|Usage: copos-check FILE CERTIFICATE [--expect CLAIM] [--maximize] [--inequalities G] [--equations E] [--free all|I,J,...]
FILE is the output of `copos convert` or of `copos convert --qp`, or a program in SDPA's sparse format. G and E have a row a line.
Exits 0 if the certificate is valid, 1 if not or not as expected, 2 if a file is bad, and 3 at a limit.|}

(* The files, and the flags with their values. *)
let rec arguments = function
  | [] -> ([], [])
  | word :: rest when String.starts_with ~prefix:"--" word ->
    let valued = [ "--expect"; "--inequalities"; "--equations"; "--free" ] in
    let flag, value, rest =
      match (String.index_opt word '=', rest) with
      | Some k, _ when List.mem (String.sub word 0 k) valued -> (String.sub word 0 k, Str.string_after word (k + 1), rest)
      | _ when word = "--maximize" -> (word, "", rest)
      | _, value :: rest when List.mem word valued -> (word, value, rest)
      | _ -> raise (Reader.Bad ("the flag " ^ word ^ " is not known, or has no value"))
    in
    let files, flags = arguments rest in
    if List.mem_assoc flag flags then raise (Reader.Bad ("the flag " ^ flag ^ " is repeated"));
    if flag = "--expect" && not (List.mem value Expect.known) then raise (Reader.Bad ("no claim is named " ^ value));
    (files, (flag, value) :: flags)
  | file :: rest ->
    let files, flags = arguments rest in
    (file :: files, flags)

let check file flags c =
  let version = List.hd (integers 1 (after "copos-certificate" c)) in
  need (Z.sign version > 0) "expected a version";
  if Z.gt version (Z.of_int 4) then raise (Uncovered "a later version is not covered");
  c.version <- Z.to_int version;
  (* An enclosure is the matrix or the polynomial that the rest is about, and FILE has to hold it. *)
  let heading = match next c with
    | [ "enclosure"; count ] -> needs_version c 4; ignore (lines (index (String.length c.text) count + 1) (fun _ -> next c)); next c
    | words -> words
  in
  match heading with
  | "polynomial" :: header -> Polynomial.about c header file flags
  | ("program" | "quadratic") :: _ when flags <> [] -> raise (Invalid "the certificate is for a program, and a cone is given")
  | "program" :: header -> Claims.about_pencils c header (Reader.pencils file)
  | "quadratic" :: header -> Quadratic.about c header (Reader.contents file) (Reader.program file)
  | line ->
    let a = Reader.matrix file in
    Claims.about_matrix c line a (if flags = [] then None else Some (Reader.cone (Array.length a) flags))

let outcome file certificate flags =
  let c = { text = Reader.contents certificate; place = 0; line = 0; version = 0; step_line = None } in
  try
    let words = check file (List.remove_assoc "--expect" (List.remove_assoc "--maximize" flags)) c in
    need (c.place = String.length c.text) "the file goes on after its end";
    match Expect.objection (List.assoc_opt "--expect" flags) (List.mem_assoc "--maximize" flags) !Claims.proved with
    | None -> (0, "valid", words)
    | Some reason -> (1, "unexpected", words ^ "\n" ^ reason)
  with Invalid reason -> (1, "invalid", Printf.sprintf "line %d: %s" c.line reason)

let () =
  let status, verdict, detail =
    try
      match arguments (List.tl (Array.to_list Sys.argv)) with
      | [ file; certificate ], flags -> outcome file certificate flags
      | _ -> prerr_endline usage; exit 2
    with
    | Sys_error cause | Reader.Bad cause -> (2, "error", cause)
    | Uncovered reason -> (3, "undecided", reason)
    | Out_of_memory | Stack_overflow -> (3, "undecided", "the checker ran out of memory")
  in
  print_endline (verdict ^ "\n" ^ detail);
  exit status
