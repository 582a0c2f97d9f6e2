% That of MiniZinc 2.6.4 lacks a pair of brackets, and so holds where it should not.
predicate fzn_sliding_sum_reif(int: low, int: high, int: width, array[int] of var int: items, var bool: holds) =
  let { array[int] of var int: row = array1d(items) } in
  holds <-> forall(first in 1..length(row) - width + 1)(sum(at in first..first + width - 1)(row[at]) in low..high);
