include "fzn_cumulative.mzn";

predicate fzn_disjunctive(array[int] of var int: starts, array[int] of var int: durations) =
  forall(duration in durations)(duration >= 0) /\
  fzn_cumulative(starts, durations, [1 | duration in durations], 1);
