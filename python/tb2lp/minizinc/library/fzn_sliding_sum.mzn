% A row for each window, which all share the LP.
predicate fzn_sliding_sum(int: low, int: high, int: width, array[int] of var int: items) =
  let { array[int] of var int: row = array1d(items) } in
  forall(first in 1..length(row) - width + 1)(
    let { var int: total = sum(at in first..first + width - 1)(row[at]) } in low <= total /\ total <= high
  );
