% FlatZinc numbers every array from 1, so the number of the first bin goes along.
predicate tb2lp_bin_packing_load(array[int] of var int: loads, array[int] of var int: bins, array[int] of int: weights, int: first);

predicate fzn_bin_packing_load(array[int] of var int: loads, array[int] of var int: bins, array[int] of int: weights) =
  tb2lp_bin_packing_load(loads, bins, weights, if length(loads) = 0 then 1 else min(index_set(loads)) endif);
