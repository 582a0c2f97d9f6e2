predicate fzn_global_cardinality(array[int] of var int: items, array[int] of int: values, array[int] of var int: totals);
