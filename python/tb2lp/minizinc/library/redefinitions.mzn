% tb2lp has no set variables, so MiniZinc makes Booleans of them.
include "nosets.mzn";

% No _imp predicate is declared, on purpose: it would leave its Boolean to be searched, which a _reif one defines.

% The standard library has no reified xorall.
predicate array_bool_xor_reif(array[int] of var bool: xs, var bool: b);
