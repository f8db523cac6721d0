(* copos-check reads a matrix and a certificate, and prints the claim that Proved.accepts has accepted. *)
open Proved
open Certificate

let usage =
  {|Usage: copos-check FILE CERTIFICATE
FILE is the output of `copos convert --to text`. The checker is proved correct: see docs/formal.md.
Exits 0 if the certificate is valid, 1 if not, 2 if FILE is bad, and 3 for a claim that it does not cover.|}

let to_coq v = { qnum = Q.num v; qden = Q.den v }
let of_coq v = Q.make v.qnum v.qden
let identity = { scale = to_coq Q.one; shift = to_coq Q.zero; diagonal = to_coq Q.zero; linear = (fun _ -> to_coq Q.zero) }

let digest b =
  let hash = Sha256.init () in
  Array.iter (fun row -> Sha256.update_string hash (String.concat " " (List.map Q.to_string (Array.to_list row)) ^ "\n")) b;
  Sha256.to_hex (Sha256.finalize hash)

let claims =
  [ ("copositive", Copositive); ("strictly-copositive", StrictlyCopositive); ("copositive-with-zero", CopositiveWithZero);
    ("not-copositive", NotCopositive); ("in-cp", InCP); ("outside-cp", OutsideCP) ]

let other_claims = [ "in-spn"; "outside-spn"; "in-n"; "outside-n"; "in-psd"; "outside-psd"; "in-h"; "outside-h"; "in-dnn" ]

(* The origin, if there is one, and the line after it. *)
let origin c order =
  match next c with
  | "origin" :: numbers ->
    let o =
      match List.map (fun word -> to_coq (rational word)) numbers with
      | [ scale; shift ] -> { identity with scale; shift }
      | [ scale; shift; diagonal ] -> needs_version c 2; { identity with scale; shift; diagonal }
      | _ -> raise (Invalid "expected an origin")
    in
    need (Z.sign o.scale.qnum <> 0) "the scale of the origin is zero";
    (match next c with
     | "linear" :: numbers ->
       needs_version c 2;
       need (List.length numbers = order) "the linear term has another length";
       let term = Array.of_list (List.map (fun word -> to_coq (rational word)) numbers) in
       (Some { o with linear = Array.get term }, next c)
     | line -> (Some o, line))
  | line -> (None, line)

(* The matrix of the claim in words, from the very origin that the proved code gets. *)
let describe order o =
  let word v = Q.to_string (of_coq v) and term = List.init order o.linear in
  let given =
    if List.for_all (fun v -> Z.sign v.qnum = 0) term then "A"
    else Printf.sprintf "(A + (ce' + ec')/2 for c = %s)" (String.concat " " (List.map word term))
  in
  if o == identity then "A"
  else Printf.sprintf "%s*%s + %s*E%s" (word o.scale) given (word o.shift) (if Z.sign o.diagonal.qnum = 0 then "" else " + " ^ word o.diagonal ^ "*I")

let evidence c claim b =
  let order = Array.length b and den = Array.fold_left (Array.fold_left (fun d v -> Z.lcm d (Q.den v))) Z.one b in
  let scaled = List.init order (fun i -> List.init (i + 1) (fun j -> Q.num (Q.mul b.(i).(j) (Q.of_bigint den)))) in
  if claim = InCP || claim = OutsideCP then needs_version c 2;
  let x = if claim = CopositiveWithZero || claim = NotCopositive then vector c order else [||] in
  let separator = if claim = OutsideCP then triangle c order else [] in
  let terms, terms_den = if claim = InCP then Certificate.terms c order else ([], Z.one) in
  let placed = tree c order in
  need (placed = [] || (claim <> InCP && claim <> NotCopositive)) "expected the end";
  need (c.place = String.length c.text) "the file goes on after its end";
  let helpers =
    { propose_factor = Factor_hint.propose x; propose_capacity = Graph_hint.capacity;
      propose_colouring = Graph_hint.colouring ~absorbing:(c.version >= 2) }
  in
  ({ helpers; scaled; den; vector_given = Array.get x; separator; steps = List.rev_map snd placed; terms_den; terms }, List.rev placed)

(* Walks a refused tree again, to name the line. *)
let blame c claim order e placed =
  let take now (line, step) =
    match advance e.helpers (claim = StrictlyCopositive) step now with
    | Some next -> next
    | None -> c.line <- line; raise (Invalid "the condition of the step does not hold")
  in
  ignore (List.fold_left take (start order (if claim = OutsideCP then e.separator else e.scaled)) placed);
  raise (Invalid "a branch is missing, or the vector, the terms or the separator do not fit the claim")

let check read_matrix flags c =
  let version = List.hd (integers 1 (after "copos-certificate" c)) in
  need (Z.sign version > 0) "expected a version";
  if Z.gt version (Z.of_int 3) then raise (Uncovered "the certificate has a later version");
  c.version <- Z.to_int version;
  let stated_order = match next c with ("program" | "quadratic") :: _ -> raise (Uncovered "claims about programs are not covered") | line -> line in
  if flags <> [] then raise (Uncovered "claims about polyhedral cones are not covered");
  let a = read_matrix () in
  let order = Array.length a and given i j = to_coq a.(i).(j) in
  need (stated_order = [ "order"; string_of_int order ]) "the certificate is for another order";
  let stated = after "sha256" c in
  let o, line = origin c order in
  let o = match o with Some o when stated <> [ digest a ] -> o | _ -> identity in
  let b = Array.init order (fun i -> Array.init order (fun j -> of_coq (moved o given i j))) in
  need (stated = [ digest b ]) "the certificate is for another matrix";
  match line with
  | "cone" :: _ -> raise (Uncovered "claims about polyhedral cones are not covered")
  | [ "claim"; word ] when List.mem word other_claims -> raise (Uncovered ("the claim " ^ word ^ " is not covered"))
  | [ "claim"; word ] when List.mem_assoc word claims ->
    let claim = List.assoc word claims in
    let e, placed = evidence c claim b in
    if accepts order given o claim e then describe order o ^ ": " ^ word else blame c claim order e placed
  | _ -> raise (Invalid "expected a claim about a matrix")

exception Unreadable of string

let reading path read =
  try read path with
  | Sys_error cause -> raise (Unreadable cause)
  | Matrix_file.Bad cause | Gzip.Error cause -> raise (Unreadable (path ^ ": " ^ cause))

let outcome matrix certificate flags =
  try
    let c = { text = reading certificate Matrix_file.contents; place = 0; line = 0; version = 0 } in
    try (0, "valid", check (fun () -> reading matrix Matrix_file.read) flags c)
    with Invalid reason -> (1, "invalid", Printf.sprintf "line %d: %s" c.line reason)
  with
  | Unreadable cause -> (2, "error", cause)
  | Uncovered reason -> (3, "undecided", reason)
  | Out_of_memory | Stack_overflow -> (3, "undecided", "the checker ran out of memory")

let () =
  match Array.to_list Sys.argv with
  | _ :: matrix :: certificate :: flags ->
    let status, verdict, detail = outcome matrix certificate flags in
    print_endline (verdict ^ "\n" ^ detail);
    exit status
  | _ -> prerr_endline usage; exit 2
