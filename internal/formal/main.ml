(* copos-check reads a problem and a certificate, and prints what the proved code has accepted. *)
open Certificate

let usage =
  {|Usage: copos-check FILE CERTIFICATE [--inequalities G] [--equations E] [--free all|I,J,...]
FILE is the output of `copos convert --to text` or of `copos convert --qp`. G and E have a row a line.
Exits 0 if the certificate is valid, 1 if not, 2 if a file is bad, and 3 for a claim that it does not cover.|}

let check file flags c =
  let version = List.hd (integers 1 (after "copos-certificate" c)) in
  need (Z.sign version > 0) "expected a version";
  if Z.gt version (Z.of_int 3) then raise (Uncovered "a later version is not covered");
  c.version <- Z.to_int version;
  match next c with
  | "program" :: _ -> raise (Uncovered "claims about linear programs over the cone are not covered")
  | "quadratic" :: header ->
    need (flags = []) "the certificate is for a program, and a cone is given";
    Claims.about_quadratic c header (Reader.contents file) (Reader.program file)
  | line ->
    let a = Reader.matrix file in
    Claims.about_matrix c line a (if flags = [] then None else Some (Reader.cone (Array.length a) flags))

let outcome file certificate flags =
  try
    let c = { text = Reader.contents certificate; place = 0; line = 0; version = 0 } in
    try (0, "valid", check file flags c) with Invalid reason -> (1, "invalid", Printf.sprintf "line %d: %s" c.line reason)
  with
  | Sys_error cause | Reader.Bad cause -> (2, "error", cause)
  | Uncovered reason -> (3, "undecided", reason)
  | Out_of_memory | Stack_overflow -> (3, "undecided", "the checker ran out of memory")

let () =
  match Array.to_list Sys.argv with
  | _ :: file :: certificate :: flags ->
    let status, verdict, detail = outcome file certificate flags in
    print_endline (verdict ^ "\n" ^ detail);
    exit status
  | _ -> prerr_endline usage; exit 2
