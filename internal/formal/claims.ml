(* Turns a certificate into claims and their evidence. Only confirm runs the proved code, and says in words what that has accepted. *)
open Proved
open Certificate
open Reader

let identity = { scale = to_coq Q.one; shift = to_coq Q.zero; diagonal = to_coq Q.zero; linear = (fun _ -> to_coq Q.zero) }

let verdicts =
  [ ("copositive", Copositive); ("strictly-copositive", StrictlyCopositive); ("copositive-with-zero", CopositiveWithZero); ("not-copositive", NotCopositive) ]

let cones = [ ("n", ConeN); ("psd", ConePSD); ("h", ConeH); ("dnn", ConeDNN); ("spn", ConeSPN) ]

let word v = Q.to_string (of_coq v)

let in_words n claim =
  let verdict v = fst (List.find (fun (_, w) -> v = w) verdicts) in
  let subject o =
    let term = List.init n o.linear in
    let given =
      if List.for_all (fun v -> Z.sign v.qnum = 0) term then "A"
      else Printf.sprintf "(A + (ce' + ec')/2 for c = %s)" (String.concat " " (List.map word term))
    in
    if o == identity then "A"
    else Printf.sprintf "%s*%s + %s*E%s" (word o.scale) given (word o.shift) (if Z.sign o.diagonal.qnum = 0 then "" else " + " ^ word o.diagonal ^ "*I")
  in
  let bound p v (for_minimum, for_maximum) =
    if Z.sign p.sense.qnum > 0 then Printf.sprintf "minimum %s %s" for_minimum (word v)
    else Printf.sprintf "maximum %s %s" for_maximum (Q.to_string (Q.neg (of_coq v)))
  in
  match claim with
  | OnOrthant (v, o, _) -> subject o ^ ": " ^ verdict v
  | OnCone (v, _, _) -> "A on the cone: " ^ verdict v
  | OfPolynomial (v, free, _) -> Printf.sprintf "the polynomial, with %d of %d variables free: %s" (List.length (List.filter free (List.init n Fun.id))) n (verdict v)
  | Zeros (o, _, zeros) -> Printf.sprintf "%s: copositive, and its minimal zeros are the %d that are listed" (subject o) (List.length zeros)
  | InCP (o, _) -> subject o ^ ": in-cp"
  | OutsideCP (o, _) -> subject o ^ ": outside-cp"
  | AtLeast (p, v) -> bound p v (">=", "<=")
  | AtMost (p, v) -> bound p v ("<=", ">=")
  | Infeasible _ -> "infeasible"
  | Unbounded p -> if Z.sign p.sense.qnum > 0 then "unbounded below" else "unbounded above"
  | Inside (k, o, _) -> subject o ^ ": in-" ^ fst (List.find (fun (_, l) -> k = l) cones)
  | Outside (k, o, _) -> subject o ^ ": outside-" ^ fst (List.find (fun (_, l) -> k = l) cones)
  | CostAtLeast (_, _, v) -> "minimum >= " ^ word v
  | CostAtMost (_, _, v) -> "minimum <= " ^ word v
  | NoPoint _ -> "infeasible"
  | CostUnbounded _ -> "unbounded below"

(* What the proved code has accepted so far, with the latest first. *)
let proved : claim list ref = ref []

let confirm c n claim e =
  match (accepts n claim e, c.step_line) with
  | true, _ -> proved := claim :: !proved; in_words n claim
  | false, Some line -> c.line <- line; raise (Invalid "the condition of the step does not hold")
  | false, None -> raise (Invalid "a branch is missing, or a vector, the terms or the separator do not fit the claim")

let nowhere = { coordinates = (fun _ -> to_coq Q.zero); trees = [] }

(* The evidence that has only the matrix b in integers, and a vector. *)
let evidence c order b x =
  let lower = List.init order (fun i -> List.init (i + 1) (fun j -> of_coq (b i j))) in
  let den = List.fold_left (List.fold_left (fun d v -> Z.lcm d (Q.den v))) Z.one lower in
  let helpers =
    { propose_factor = Factor_hint.propose x; propose_capacity = Graph_hint.capacity;
      propose_colouring = Graph_hint.colouring ~absorbing:(c.version >= 2) }
  in
  { helpers; scaled = List.map (List.map (fun v -> Q.num (Q.mul v (Q.of_bigint den)))) lower; den; steps = Trees.listed [];
    point = Array.get x; ray = Array.get x; cone_given = { given_forms = []; given_equations = [] };
    separator = []; terms_den = Z.one; terms = []; duals = []; at_point = nowhere; at_ray = nowhere }

let sha256 lines =
  let hash = Sha256.init () in
  List.iter (fun words -> Sha256.update_string hash (String.concat " " (words ()) ^ "\n")) lines;
  Sha256.to_hex (Sha256.finalize hash)

let digest n b = sha256 (List.init n (fun i () -> List.init n (fun j -> word (b i j))))

let rows_digest n rows =
  let side = Option.fold ~none:"none" ~some:word in
  let entry r i = if Z.sign (r.coefficient i).qnum = 0 then [] else [ string_of_int (i + 1); word (r.coefficient i) ] in
  let line r () = "row" :: side r.lower :: side r.upper :: List.concat (List.init n (entry r)) in
  sha256 ((fun () -> [ "variables"; string_of_int n ]) :: List.map line rows)

(* The forms and equations of the root of a cone. *)
let description n rows =
  let form place r sign =
    let g, factor = integral (List.init n (fun i -> Q.mul sign (of_coq (r.coefficient i)))) in
    (g, (place, to_coq (Q.mul sign factor)))
  in
  let equations, others = List.partition (fun (_, r) -> r.upper <> None) (List.mapi (fun place r -> (place, r)) rows) in
  { given_forms = List.map (fun (place, r) -> form place r Q.one) others;
    given_equations = List.map (fun (place, r) -> (form place r Q.one, snd (form place r Q.minus_one))) equations }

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

(* The evidence for a member of a cone, or for a matrix outside it. *)
let membership c n b inside k =
  let e = evidence c n b (if (not inside) && (k = ConePSD || k = ConeH) then vector c n else [||]) in
  let table entry = List.init n (fun i -> List.init (i + 1) (entry i)) in
  if k = ConeDNN then needs_version c 2;
  if k <> ConeSPN then e
  else if not inside then { e with separator = triangle c n }
  else
    match cover c n (after "cover" c) with
    | Signs -> { e with separator = table (fun i j -> if i = j then Z.zero else Z.max Z.zero (get e.scaled i j)) }
    | Given (_, terms_den, entry) -> { e with separator = table entry; terms_den }

let about_matrix c order_line a rows =
  let n = Array.length a and given i j = to_coq a.(i).(j) in
  need (order_line = [ "order"; string_of_int n ]) "the certificate is for another order";
  let stated = after "sha256" c in
  let o, line = origin c n in
  let o = match o with Some o when stated <> [ digest n given ] -> o | _ -> identity in
  let b = moved o given in
  need (stated = [ digest n b ]) "the certificate is for another matrix";
  let by_tree claim e = confirm c n claim { e with steps = Trees.script c } in
  let line =
    match (line, rows) with
    | [ "cone"; digest ], Some rows when o == identity && digest = rows_digest n rows -> needs_version c 3; next c
    | "cone" :: _, _ | _, Some _ -> raise (Invalid "the certificate is for another cone")
    | _ -> line
  in
  match (line, rows) with
  | [ "claim"; name ], _ when List.mem_assoc name verdicts -> (
    let v = List.assoc name verdicts in
    let e = evidence c n b (if v = CopositiveWithZero || v = NotCopositive then vector c n else [||]) in
    let claim = match rows with Some rows -> OnCone (v, rows, given) | None -> OnOrthant (v, o, given) in
    match rows with
    | _ when v = NotCopositive -> finish c; confirm c n claim e
    | Some rows -> by_tree claim { e with cone_given = description n rows }
    | None -> by_tree claim e)
  | [ "claim"; "zeros" ], None ->
    needs_version c 4;
    by_tree (Zeros (o, given, Certificate.zeros c n)) (evidence c n b [||])
  | [ "claim"; "in-cp" ], None ->
    needs_version c 2;
    let terms, terms_den = Certificate.terms c n in
    finish c;
    confirm c n (InCP (o, given)) { (evidence c n b [||]) with terms; terms_den }
  | [ "claim"; "outside-cp" ], None ->
    needs_version c 2;
    let separator = triangle c n in
    by_tree (OutsideCP (o, given)) { (evidence c n b [||]) with separator }
  | [ "claim"; name ], None -> (
    match String.split_on_char '-' name with
    | [ (("in" | "outside") as side); cone ] when List.mem_assoc cone cones && name <> "outside-dnn" ->
      let k = List.assoc cone cones in
      let e = membership c n b (side = "in") k in
      finish c;
      confirm c n (if side = "in" then Inside (k, o, given) else Outside (k, o, given)) e
    | _ -> raise (Invalid "expected a claim about a matrix"))
  | _ -> raise (Invalid "expected a claim about a matrix")

let program_digest costs blocks =
  let block b =
    let entries k =
      let f = if k = 0 then b.offset else b.direction (k - 1) in
      let entry i j = if Z.sign (f i j).qnum = 0 then [] else [ List.map string_of_int [ k; i + 1; j + 1 ] @ [ word (f i j) ] ] in
      List.concat (List.init b.size (fun i -> List.concat (List.init (i + 1) (entry i))))
    in
    [ "block"; string_of_int b.size ] :: List.concat_map entries (List.init (Array.length costs + 1) Fun.id)
  in
  sha256 (List.rev_map Fun.const (List.rev_append (List.concat_map block blocks) (List.rev_map (fun v -> [ "c"; word v ]) (Array.to_list costs))))

let about_pencils c header (costs, blocks) =
  needs_version c 2;
  need (header = [ program_digest costs blocks ]) "the certificate is for another program";
  let n = Array.length costs and cost = Array.get costs and e = evidence c 0 (fun _ _ -> to_coq Q.zero) [||] in
  let dual = function
    | [] -> raise (Invalid "expected a term")
    | b :: rest ->
      let in_block = index (List.length blocks) b in
      let weight, nonzeros = term (List.nth blocks in_block).size rest in
      { in_block; weight = to_coq weight; nonzeros }
  in
  let located key t =
    let y = Array.of_list (List.map (fun word -> to_coq (rational word)) (after key c)) in
    need (Array.length y = n) "the vector has another length";
    let tree b =
      let lower = List.init b.size (fun i -> List.init (i + 1) (fun j -> of_coq (combination n b (to_coq t) (Array.get y) i j))) in
      let _, factor = integral (List.concat lower) in
      let steps = if b.size = 1 then Trees.listed [ Node 0; Cover Signs ] else Trees.ahead c b.size in
      ((to_coq factor, List.map (List.map (fun v -> Q.num (Q.mul factor v))) lower), steps)
    in
    { coordinates = Array.get y; trees = List.rev (List.fold_left (fun found b -> tree b :: found) [] blocks) }
  in
  let at_least () =
    let duals = counted c dual in
    confirm c n (CostAtLeast (cost, blocks, qsum duals (term_value blocks (fun b -> b.offset)))) { e with duals }
  in
  let at_most () =
    let at_point = located "point" Q.one in
    confirm c n (CostAtMost (cost, blocks, price n cost at_point)) { e with at_point }
  in
  let words =
    match after "claim" c with
    | [ "lower-bound" ] -> at_least ()
    | [ "upper-bound" ] -> at_most ()
    | [ "bounds" ] ->
      let below = at_least () in
      at_most () ^ ", " ^ below
    | [ "infeasible" ] -> confirm c n (NoPoint blocks) { e with duals = counted c dual }
    | [ "unbounded" ] ->
      let at_point = located "point" Q.one in
      let at_ray = located "ray" Q.zero in
      confirm c n (CostUnbounded (cost, blocks)) { e with at_point; at_ray }
    | _ -> raise (Invalid "expected a claim about a program")
  in
  finish c;
  words
