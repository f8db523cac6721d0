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

let in_kernel g z = Array.for_all (fun row -> Z.sign (Array.fold_left Z.add Z.zero (Array.map2 Z.mul row z)) = 0) g

(* The integer vector that is a multiple of x modulo m, if one is about as short as the root of m. *)
let shorten m x =
  let rec denominator r0 r1 d0 d1 =
    if 2 * Z.numbits r1 < Z.numbits m then Z.abs d1 else denominator r1 (Z.rem r0 r1) d1 (Z.sub d0 (Z.mul (Z.div r0 r1) d1))
  in
  let den = Array.fold_left (fun d v -> Z.erem (Z.mul d (denominator m (Z.erem (Z.mul d v) m) Z.zero Z.one)) m) Z.one x in
  let half = Z.shift_right m 1 in
  Array.map (fun v -> Z.sub (Z.erem (Z.add (Z.mul den v) half) m) half) x

(* A basis of the kernel by elimination modulo a power of a prime, if it is short enough for that. *)
let short_kernel g power =
  let n = Array.length g and m = Z.pow (Z.of_int ((1 lsl 61) - 1)) power in
  let a = Array.map (Array.map (fun v -> Z.erem v m)) g and free = ref [] in
  try
    for p = 0 to n - 1 do
      if Z.sign a.(p).(p) = 0 then free := p :: !free
      else
        let inverse = Z.invert a.(p).(p) m in
        let pivot = Array.map (fun v -> Z.erem (Z.mul v inverse) m) a.(p) in
        let eliminate row = Array.map2 (fun v w -> Z.erem (Z.sub v (Z.mul row.(p) w)) m) row pivot in
        Array.iteri (fun i row -> a.(i) <- (if i = p then pivot else eliminate row)) a
    done;
    let vectors = List.map (fun q -> (q, shorten m (Array.init n (fun i -> if i = q then Z.one else Z.neg a.(i).(q))))) !free in
    if vectors <> [] && List.for_all (fun (q, z) -> Z.sign z.(q) <> 0 && in_kernel g z) vectors then Some vectors else None
  with Division_by_zero -> None

(* Where the entries are long, a short kernel spares the exact elimination. *)
let by_short_kernel g =
  let longest = Array.fold_left (Array.fold_left (fun bits v -> Int.max bits (Z.numbits v))) 0 g in
  let powers = List.filter (fun power -> 61 * power <= longest) [ 4; 16; 64 ] in
  Option.bind (List.find_map (short_kernel g) powers) (fun vectors -> across g vectors [ 120; 480 ])

(* So does the zero of the claim, if it lies in the kernel. *)
let by_zero g zero =
  if Array.length zero <> Array.length g || not (in_kernel g zero) then None
  else
    let largest = ref 0 in
    Array.iteri (fun i v -> if Z.gt v zero.(!largest) then largest := i) zero;
    across g [ (!largest, zero) ] [ 30; 120 ]

let propose zero table =
  let low = Array.of_list (List.map Array.of_list table) in
  let g = Array.mapi (fun i _ -> Array.mapi (fun j _ -> low.(Int.max i j).(Int.min i j)) low) low in
  let exactly () = Option.bind (kernel_of g) (fun vectors -> across g vectors (List.init 20 (fun k -> 30 lsl k))) in
  let ways = [ (fun () -> cholesky g 30); (fun () -> by_zero g zero); (fun () -> cholesky g 120); (fun () -> by_short_kernel g); exactly ] in
  Option.value (List.find_map (fun way -> way ()) ways) ~default:none
