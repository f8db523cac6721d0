(** Writes the checker as OCaml. Integers become Zarith's, and indices OCaml's. All that is replaced here is trusted. *)
From Coq Require Import Extraction ExtrOcamlBasic ExtrOcamlNatInt ExtrOcamlZBigInt.
From Copos Require Import Checker.

Extract Constant Z.ltb => "Integer.lt".
Extract Constant Z.leb => "Integer.leq".
Extract Constant Z.gcd => "Integer.gcd".
Extract Constant Z.land => "Integer.logand".
Extract Constant Z.lor => "Integer.logor".
Extract Constant Z.ldiff => "fun a b -> Integer.logand a (Integer.lognot b)".
Extract Constant Z.testbit => "fun a k -> Integer.sign k >= 0 && Integer.testbit a (Integer.to_int k)".
Extract Constant Z.of_nat => "Integer.of_int".
Extract Inlined Constant Nat.eqb => "Int.equal".
Extract Inlined Constant Nat.ltb => "(fun (a : int) b -> a < b)".
Extract Inlined Constant Nat.max => "Int.max".
Extract Inlined Constant Nat.min => "Int.min".
Extract Inlined Constant Nat.div2 => "(fun n -> n / 2)".
Extract Constant nth => "fun k l default -> Option.value (List.nth_opt l k) ~default".

Extraction "proved.ml" accepts.

(** The build compares this with axioms.txt. *)
Print Assumptions accepts_correct.
