predicate float_in(var float: x, float: l, float: u) = if l = u then x = l else l <= x /\ x <= u endif;

% As equations, single values define their float.
predicate float_dom(var float: x, array[int] of float: as) =
  exists(last in 2..length(as) where last mod 2 = 0)(
    if as[last - 1] = as[last] then x = as[last] else as[last - 1] <= x /\ x <= as[last] endif
  );
