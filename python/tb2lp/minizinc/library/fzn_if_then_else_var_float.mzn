% As a look-up, the choice defines its float.
predicate fzn_if_then_else_var_float(array[int] of var bool: c, array[int] of var float: x, var float: y) =
  let { array[int] of var bool: tests = array1d(c) } in
  y = array1d(x)[1 + sum(last in 1..length(c) - 1)(not exists(tests[1..last]))];
