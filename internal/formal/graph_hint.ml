(* Proposes the capacity of a graph, and the classes of a colouring with what they absorb. The proved code confirms them. *)

let capacity strict table =
  let b = Array.of_list (List.map Array.of_list table) in
  let best = ref (Z.of_int (Array.length b)) in
  let limit i j v =
    let room = Z.sub (Z.mul b.(i).(i) b.(j).(j)) (if strict then Z.one else Z.zero) in
    if Z.sign v < 0 && Z.sign room >= 0 then best := Z.min !best (Z.succ (Z.sqrt (Z.div room (Z.mul v v))))
  in
  Array.iteri (fun i row -> Array.iteri (limit i) row) b;
  !best

(* The greedy classes of the vertices, at most so many, and the vertices that they leave. *)
let rec classes adjacent rounds vertices =
  if rounds <= 0 || vertices = [] then ([], vertices)
  else
    let place (taken, left) v = if List.exists (adjacent v) taken then (taken, v :: left) else (v :: taken, left) in
    let taken, left = List.fold_left place ([], []) vertices in
    let others, left = classes adjacent (rounds - 1) (List.rev left) in
    (List.rev taken :: others, left)

(* The group that absorbs v, and the classes that stay unspent. The candidates are in the order of the certificate. *)
let absorb adjacent candidates unspent v =
  let all = Array.of_list unspent in
  let alive = Array.copy all and killers = Array.make (Array.length all) [] and owner = Hashtbl.create 64 and queue = Queue.create () in
  Array.iteri (fun k members -> List.iter (fun w -> Hashtbl.replace owner w k) members) all;
  Array.iteri (fun k members -> if List.length members = 1 then Queue.add k queue) all;
  let exception Emptied of int in
  let trail = ref [] in
  let rec choose by chosen open_ =
    trail := (by, chosen) :: !trail;
    let kept, out = List.partition (fun w -> w = chosen || adjacent chosen w) open_ in
    let rule_out w =
      let k = Hashtbl.find owner w in
      alive.(k) <- List.filter (( <> ) w) alive.(k);
      killers.(k) <- by :: killers.(k);
      match alive.(k) with [] -> raise (Emptied k) | [ _ ] -> Queue.add k queue | _ -> ()
    in
    List.iter rule_out out;
    Option.iter (fun k -> choose k (List.hd alive.(k)) kept) (Queue.take_opt queue)
  in
  match choose (-1) v (List.filter (Hashtbl.mem owner) candidates) with
  | () -> None
  | exception Emptied emptied ->
    let spent = Array.make (Array.length all) false in
    let rec spend k =
      if k >= 0 && not spent.(k) then (
        spent.(k) <- true;
        List.iter spend killers.(k))
    in
    spend emptied;
    let choices = List.rev_map snd (List.filter (fun (by, _) -> by < 0 || spent.(by)) !trail) in
    Some (([ v ] :: List.filteri (fun k _ -> spent.(k)) unspent, Some choices), List.filteri (fun k _ -> not spent.(k)) unspent)

let colouring ~absorbing =
  let known = ref ([], [||]) in
  fun graph labels room set ->
    if fst !known != graph then known := (graph, Array.of_list graph);
    let rows = snd !known and candidates = List.filter (Z.testbit set) labels in
    let adjacent u v = Z.testbit rows.(u) v in
    let rec absorb_all groups unspent = function
      | [] -> Some ((unspent, None) :: groups)
      | v :: rest -> Option.bind (absorb adjacent candidates unspent v) (fun (group, unspent) -> absorb_all (group :: groups) unspent rest)
    in
    let rec with_rounds rounds =
      let found, left = classes adjacent rounds candidates in
      if left <> [] && (rounds <= 0 || not absorbing) then []
      else match absorb_all [] found left with Some groups -> groups | None -> with_rounds (rounds - 1)
    in
    with_rounds (Z.to_int room)
