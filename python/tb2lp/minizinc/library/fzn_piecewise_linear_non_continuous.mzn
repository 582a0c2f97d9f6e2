% An integer picks the piece, so that x defines y. The standard decomposition has continuous weights.
predicate fzn_piecewise_linear_non_continuous(
  var float: x, var float: y, array[int] of float: x_start, array[int] of float: x_end, array[int] of float: y_start, array[int] of float: y_end
) =
  let {
    set of int: pieces = index_set(x_start);
    array[pieces] of float: slope = array1d(pieces, [
      if x_start[at] = x_end[at] then 0.0 else (y_end[at] - y_start[at]) / (x_end[at] - x_start[at]) endif | at in pieces
    ]);
    array[pieces] of var float: lines = array1d(pieces, [y_start[at] + slope[at] * (x - x_start[at]) | at in pieces]);
    var pieces: taken;
  } in
  forall(at in pieces)(taken = at -> min(x_start[at], x_end[at]) <= x /\ x <= max(x_start[at], x_end[at])) /\ y = lines[taken];
