include "fzn_piecewise_linear_non_continuous.mzn";

predicate fzn_piecewise_linear(var float: x, var float: y, array[int] of float: x_knot, array[int] of float: y_knot) =
  let { set of int: pieces = min(index_set(x_knot))..max(index_set(x_knot)) - 1 } in
  assert(
    forall(at in pieces)(x_knot[at] != x_knot[at + 1] \/ y_knot[at] = y_knot[at + 1]),
    "piecewise_linear: y is continuous on a vertical piece, which tb2lp cannot take; give the pieces' starts and ends",
    fzn_piecewise_linear_non_continuous(
      x, y, [x_knot[at] | at in pieces], [x_knot[at + 1] | at in pieces], [y_knot[at] | at in pieces], [y_knot[at + 1] | at in pieces]
    )
  );
