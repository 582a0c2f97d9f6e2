predicate fzn_among(var int: total, array[int] of var int: items, set of int: values);
