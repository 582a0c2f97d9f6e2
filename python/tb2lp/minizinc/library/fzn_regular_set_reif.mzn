predicate fzn_regular_set_reif(array[int] of var int: word, int: states, set of int: symbols, array[int, int] of int: targets, int: start, set of int: ends, var bool: holds);
