% That of MiniZinc 2.6.4 lacks a pair of brackets, and so holds where it should not.
predicate fzn_sliding_sum_reif(int: low, int: up, int: window_size, array[int] of var int: xs, var bool: b) =
  let { array[int] of var int: row = array1d(xs) } in
  b <-> forall(first in 1..length(row) - window_size + 1)(sum(at in first..first + window_size - 1)(row[at]) in low..up);
