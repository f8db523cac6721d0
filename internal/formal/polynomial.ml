(* Certificates about a polynomial. The reader of its text is trusted, and the parser of the steps is not. *)
open Proved
open Certificate
open Reader

(* The terms of what `copos convert` prints, with each variable at its place among the names. *)
let read path names =
  let places = Hashtbl.create 64 in
  List.iteri (fun i name -> need (not (Hashtbl.mem places name)) "a name is repeated"; Hashtbl.add places name i) names;
  let bad cause = raise (Bad (path ^ ": " ^ cause)) in
  let factor (c, variables) word =
    let place name = match Hashtbl.find_opt places name with Some i -> i | None -> raise (Invalid ("the certificate has no variable " ^ name)) in
    match String.split_on_char '^' word with
    | _ when word = "" || String.exists (String.contains "+-()") word -> bad "expected the output of `copos convert`, with rational coefficients"
    | [ _ ] when '0' <= word.[0] && word.[0] <= '9' -> (Q.mul c (number word), variables)
    | [ name ] -> (c, place name :: variables)
    | [ name; exponent ] -> (c, List.init (Reader.place 1000 exponent + 1) (Fun.const (place name)) @ variables)
    | _ -> bad "a factor has two exponents"
  in
  let term sign word =
    let c, variables = List.fold_left factor (sign, []) (String.split_on_char '*' word) in
    (c, List.sort Int.compare variables)
  in
  let rec terms found = function
    | [] -> found
    | "+" :: word :: rest -> terms (term Q.one word :: found) rest
    | "-" :: word :: rest -> terms (term Q.minus_one word :: found) rest
    | _ -> bad "expected a sign and a term"
  in
  let all =
    match each_line path Fun.id with
    | [ first :: rest ] when first.[0] = '-' -> terms [] ("-" :: Str.string_after first 1 :: rest)
    | [ words ] -> terms [] ("+" :: words)
    | _ -> bad "expected one line"
  in
  List.filter (fun (c, _) -> Q.sign c <> 0) all

(* Which variables the flag leaves free. *)
let free names flags =
  let place word = match List.assoc_opt word (List.mapi (fun i name -> (name, i)) names) with Some i -> i | None -> Reader.place (List.length names) word in
  match flags with
  | [] -> fun _ -> false
  | [ ("--free", "all") ] -> fun _ -> true
  | [ ("--free", list) ] -> Fun.flip List.mem (List.map place (String.split_on_char ',' list))
  | _ -> raise (Bad "a polynomial takes only --free")

let digest n free terms =
  let line (c, variables) () = Q.to_string c :: List.map (fun i -> string_of_int (i + 1)) variables in
  let order (_, a) (_, b) = compare (List.length b, a) (List.length a, b) in
  let heading () = "variables" :: List.map string_of_int (n :: List.map succ (List.filter free (List.init n Fun.id))) in
  Claims.sha256 (heading :: map line (List.sort order terms))

let step c (f : higher) words =
  let n = f.count_of and small word = index 1000 word + 1 in
  let monomial = function "-" -> [] | word -> List.sort Int.compare (List.map (index n) (String.split_on_char '*' word)) in
  let block _ =
    match next c with
    | [ order; factor ] ->
      let order = index 32767 order + 1 in
      let basis_of = lines order (fun _ -> List.map (fun (v, m) -> (monomial m, integer v)) (pairs (next c))) in
      { factor_of = monomial factor; basis_of; matrix_of = lower_triangle c order }
    | _ -> raise (Invalid "expected an order and a factor")
  in
  match words with
  | [ "close" ] -> OnForm Plain
  | [ "sides"; i ] -> OnForm (BySign (index n i))
  | "star" :: v -> OnForm (Star (Array.get (Array.of_list (integers n v))))
  | [ "times"; k ] -> OnForm (Times (small k))
  | [ "gram"; den; "0" ] -> OnForm (Grams (integer den, []))
  | [ "gram"; den; count ] -> OnForm (Grams (integer den, lines (index (String.length c.text) count + 1) block))
  | [ "orthant"; k; den ] -> InPowers (small k, integer den, lower_triangle c n)
  | _ -> raise (Invalid "unknown rule")

let about c header path flags =
  needs_version c 4;
  need (List.length header > 1) "expected a digest and names";
  let names = List.tl header in
  let n = List.length names and terms = read path names and free = free names flags in
  need (List.hd header = digest n free terms) "the certificate is for another polynomial, or other free variables";
  let p = map (fun (v, variables) -> (to_coq v, variables)) terms in
  match after "claim" c with
  | [ name ] when List.mem_assoc name Claims.verdicts ->
    let v = List.assoc name Claims.verdicts and den = List.fold_left (fun d (v, _) -> Z.lcm d (Q.den v)) Z.one terms in
    let x = if v = CopositiveWithZero || v = NotCopositive then vector c (if homogeneous p then n else n + 1) else [||] in
    let e = { (Claims.evidence c 0 (fun _ _ -> to_coq Q.zero) [||]) with den; point = Array.get x } in
    if v = NotCopositive then finish c;
    Claims.confirm c n (OfPolynomial (v, free, p)) { e with steps = Trees.script ~on_higher:(step c) c }
  | _ -> raise (Invalid "expected a claim about a polynomial")
