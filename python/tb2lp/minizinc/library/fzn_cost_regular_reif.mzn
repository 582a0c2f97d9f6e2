% A predicate without a body may take no matrix.
predicate fzn_cost_regular_reif(array[int] of var int: xs, int: Q, int: S, array[int] of int: d, int: q0, set of int: F, array[int] of int: cost, var int: total_cost, var bool: b);

predicate fzn_cost_regular_reif(array[int] of var int: xs, int: Q, int: S, array[int, int] of int: d, int: q0, set of int: F, array[int, int] of int: cost, var int: total_cost, var bool: b) =
  fzn_cost_regular_reif(xs, Q, S, array1d(d), q0, F, array1d(cost), total_cost, b);
