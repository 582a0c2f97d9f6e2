predicate fzn_alldifferent_except_reif(array[int] of var int: items, set of int: free, var bool: holds);
