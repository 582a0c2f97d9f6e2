predicate fzn_table_bool(array[int] of var bool: items, array[int, int] of bool: rows);
