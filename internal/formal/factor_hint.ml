(* Proposes the factor that shows a matrix to be semidefinite. The proved code confirms it. *)
open Proved
module Z = Integer

let none = { kernel = []; weights = []; unit0 = Z.zero; rows = [] }

(* Cholesky's method in fixed point, on a diagonal that is scaled to 2^(2 bits) and lowered by what the remainders may add up to. *)
let cholesky g bits =
  let n = Array.length g in
  let size = Array.mapi (fun k row -> (Z.numbits row.(k) + 1) / 2) g in
  let top = Array.fold_left Int.max bits size in
  let scaled k l =
    let shift = (2 * bits) - size.(k) - size.(l) in
    if shift >= 0 then Z.shift_left g.(k).(l) shift else Z.shift_right g.(k).(l) (-shift)
  in
  let low = Array.init n (fun k -> Array.make (k + 1) Z.zero) and margin = Z.shift_left (Z.of_int n) (bits + 1) in
  try
    for k = 0 to n - 1 do
      for l = 0 to k do
        let rest = ref (scaled k l) in
        for t = 0 to l - 1 do
          rest := Z.sub !rest (Z.mul low.(k).(t) low.(l).(t))
        done;
        if l = k && Z.leq !rest margin then raise Exit;
        low.(k).(l) <- (if l < k then Z.div !rest low.(l).(l) else Z.sqrt (Z.sub !rest margin))
      done
    done;
    let weights = List.map (fun s -> Z.shift_left Z.one (top - s)) (Array.to_list size) in
    Some { kernel = []; weights; unit0 = Z.shift_left Z.one (2 * (top - bits)); rows = Array.to_list (Array.map Array.to_list low) }
  with Exit -> None

(* Raises a diagonal entry for each vector of the kernel, and factors the result at the first of the precisions that will do. *)
let across g vectors precisions =
  let raised = Array.map Array.copy g in
  let lift (p, z) =
    raised.(p).(p) <- Z.succ (Z.shift_left g.(p).(p) 1);
    ((p, Array.get z), raised.(p).(p))
  in
  let kernel = List.map lift vectors in
  Option.map (fun f -> { f with kernel }) (List.find_map (cholesky raised) precisions)

(* A basis of the kernel by exact elimination, or None if the matrix is not semidefinite. *)
let kernel_of g =
  let n = Array.length g in
  let a = Array.map Array.copy g and last = ref Z.one and pivoted = Array.make n false in
  try
    for p = 0 to n - 1 do
      let pivot = a.(p) in
      let eliminate row = Array.mapi (fun j v -> Z.divexact (Z.sub (Z.mul pivot.(p) v) (Z.mul row.(p) pivot.(j))) !last) row in
      if Z.sign pivot.(p) > 0 then (
        Array.iteri (fun i row -> if i <> p then a.(i) <- eliminate row) a;
        last := pivot.(p);
        pivoted.(p) <- true)
      else if Array.exists (fun v -> Z.sign v <> 0) pivot then raise Exit
    done;
    let vector q = (q, Array.init n (fun i -> if i = q then !last else Z.neg a.(i).(q))) in
    Some (List.map vector (List.filter (fun q -> not pivoted.(q)) (List.init n Fun.id)))
  with Exit -> None

(* The zero of the claim, if it lies in the kernel, spares the elimination. *)
let by_zero g zero =
  let image row = Array.fold_left Z.add Z.zero (Array.map2 Z.mul row zero) in
  if Array.length zero <> Array.length g || Array.exists (fun row -> Z.sign (image row) <> 0) g then None
  else
    let largest = ref 0 in
    Array.iteri (fun i v -> if Z.gt v zero.(!largest) then largest := i) zero;
    across g [ (!largest, zero) ] [ 30; 120 ]

let propose zero table =
  let low = Array.of_list (List.map Array.of_list table) in
  let g = Array.mapi (fun i _ -> Array.mapi (fun j _ -> low.(Int.max i j).(Int.min i j)) low) low in
  let exactly () = Option.bind (kernel_of g) (fun vectors -> across g vectors (List.init 20 (fun k -> 30 lsl k))) in
  let ways = [ (fun () -> cholesky g 30); (fun () -> by_zero g zero); (fun () -> cholesky g 120); exactly ] in
  Option.value (List.find_map (fun way -> way ()) ways) ~default:none
