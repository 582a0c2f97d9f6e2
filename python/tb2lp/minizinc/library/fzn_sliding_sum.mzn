% A row for each window, which all share the LP.
predicate fzn_sliding_sum(int: low, int: up, int: window_size, array[int] of var int: xs) =
  let { array[int] of var int: row = array1d(xs) } in
  forall(first in 1..length(row) - window_size + 1)(
    let { var int: total = sum(at in first..first + window_size - 1)(row[at]) } in low <= total /\ total <= up
  );
