predicate fzn_global_cardinality_low_up(array[int] of var int: items, array[int] of int: values, array[int] of int: lows, array[int] of int: highs);
