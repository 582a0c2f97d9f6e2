predicate fzn_cost_regular(array[int] of var int: word, int: states, int: symbols, array[int, int] of int: targets, int: start, set of int: ends, array[int, int] of int: costs, var int: total);
