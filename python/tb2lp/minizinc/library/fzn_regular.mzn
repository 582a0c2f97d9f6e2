predicate fzn_regular(array[int] of var int: word, int: states, int: symbols, array[int, int] of int: targets, int: start, set of int: ends);
