% A predicate without a body may take no matrix.
predicate fzn_regular_reif(array[int] of var int: xs, int: Q, int: S, array[int] of int: d, int: q0, set of int: F, var bool: b);

predicate fzn_regular_reif(array[int] of var int: xs, int: Q, int: S, array[int, int] of int: d, int: q0, set of int: F, var bool: b) =
  fzn_regular_reif(xs, Q, S, array1d(d), q0, F, b);
