% tb2lp has no set variables, so MiniZinc makes Booleans of them.
include "nosets.mzn";
