% FlatZinc numbers every array from 1, so the first index of each goes along.
predicate tb2lp_inverse(array[int] of var int: f, int: first, array[int] of var int: invf, int: first_back);

predicate fzn_inverse(array[int] of var int: f, array[int] of var int: invf) =
  if length(f) = 0 \/ length(invf) = 0 then
    length(f) = length(invf)
  else
    tb2lp_inverse(f, min(index_set(f)), invf, min(index_set(invf)))
  endif;
