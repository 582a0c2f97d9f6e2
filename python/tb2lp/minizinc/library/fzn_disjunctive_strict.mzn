include "fzn_disjunctive.mzn";

% A task that takes no time must not fall within another.
predicate fzn_disjunctive_strict(array[int] of var int: start, array[int] of var int: duration) =
  fzn_disjunctive(start, duration) /\
  forall(brief, other in index_set(start) where brief != other /\ lb(duration[brief]) <= 0)(
    duration[brief] > 0 \/ start[brief] <= start[other] \/ start[brief] >= start[other] + duration[other]
  );
