% As a look-up, the choice defines its float.
predicate fzn_if_then_else_float(array[int] of var bool: c, array[int] of float: x, var float: y) =
  let {
    int: first = min(index_set(c));
    var index_set(c): taken = first + sum(last in first..max(index_set(c)) - 1)(bool2int(not exists(at in first..last)(c[at])));
  } in y = x[taken];
