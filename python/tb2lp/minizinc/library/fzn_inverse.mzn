% FlatZinc numbers every array from 1, so the first index of each goes along.
predicate tb2lp_inverse(array[int] of var int: forth, int: first, array[int] of var int: back, int: first_back);

predicate fzn_inverse(array[int] of var int: forth, array[int] of var int: back) =
  if length(forth) = 0 \/ length(back) = 0 then
    length(forth) = length(back)
  else
    tb2lp_inverse(forth, min(index_set(forth)), back, min(index_set(back)))
  endif;
