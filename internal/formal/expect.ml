(* Tells whether the claims that were proved are what the user expects, as `copos verify --expect` does. *)
open Proved

(* What follows at once from each claim about a matrix on the orthant. *)
let implied =
  [ ("zeros", [ "copositive" ]); ("strictly-copositive", [ "copositive" ]); ("copositive-with-zero", [ "copositive" ]); ("in-spn", [ "copositive" ]); ("in-h", [ "in-spn" ]);
    ("in-psd", [ "in-spn" ]); ("in-n", [ "in-h" ]); ("not-copositive", [ "outside-spn" ]); ("outside-spn", [ "outside-h"; "outside-psd" ]);
    ("outside-h", [ "outside-n" ]); ("in-cp", [ "in-dnn" ]); ("in-dnn", [ "in-n"; "in-psd" ]); ("outside-n", [ "outside-cp" ]); ("outside-psd", [ "outside-cp" ]) ]

let known = [ "bounds"; "lower-bound"; "upper-bound"; "infeasible"; "unbounded" ] @ List.concat_map (fun (a, b) -> a :: b) implied

let rec closure name = name :: List.concat_map closure (Option.value (List.assoc_opt name implied) ~default:[])
let name_in names v = fst (List.find (fun (_, w) -> v = w) names)

let maximizes = function AtLeast (p, _) | AtMost (p, _) | Infeasible p | Unbounded p -> Integer.sign p.sense.qnum < 0 | _ -> false

(* The names that hold of the problem as it is given. *)
let names claim =
  let given o name = if o == Claims.identity then closure name else [] in
  match claim with
  | OnOrthant (v, o, _) -> given o (name_in Claims.verdicts v)
  | Zeros (o, _, _) -> given o "zeros"
  | OnCone (v, _, _) | OfPolynomial (v, _, _) -> name_in Claims.verdicts v :: (if v = NotCopositive then [] else [ "copositive" ])
  | InCP (o, _) -> given o "in-cp"
  | OutsideCP (o, _) -> given o "outside-cp"
  | Inside (k, o, _) -> given o ("in-" ^ name_in Claims.cones k)
  | Outside (k, o, _) -> given o ("outside-" ^ name_in Claims.cones k)
  | AtLeast _ | CostAtLeast _ -> [ (if maximizes claim then "upper-bound" else "lower-bound") ]
  | AtMost _ | CostAtMost _ -> [ (if maximizes claim then "lower-bound" else "upper-bound") ]
  | Infeasible _ | NoPoint _ -> [ "infeasible" ]
  | Unbounded _ | CostUnbounded _ -> [ "unbounded" ]

(* Why the claims are not as expected, or None. *)
let objection expected maximize claims =
  let holds name = List.mem name (List.concat_map names claims) in
  match expected with
  | _ when List.exists maximizes claims <> maximize && (maximize || expected <> None) ->
    Some "the certificate holds, but for the other sense of the objective; --maximize asks for the maximum"
  | Some name when not (if name = "bounds" then holds "lower-bound" && holds "upper-bound" else holds name) ->
    Some ("the certificate holds, but does not show " ^ name ^ " of the problem as it is given")
  | _ -> None
