include "fzn_cumulative.mzn";

predicate fzn_disjunctive(array[int] of var int: start, array[int] of var int: duration) =
  forall(span in duration)(span >= 0) /\
  fzn_cumulative(start, duration, [1 | span in duration], 1);
