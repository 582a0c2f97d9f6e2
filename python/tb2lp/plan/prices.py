"""What a function of the catalogue charges for each unit, move, rule or value; and it at other prices."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable
from typing import TypeVar

from tb2lp.algebra.costs import Cost, charge
from tb2lp.functions.base import LinearCostFunction
from tb2lp.functions.cardinality import SoftGlobalCardinality
from tb2lp.functions.extremes import MaxWeight, MinWeight
from tb2lp.functions.formula import SoftFormula, SoftSpread
from tb2lp.functions.grammar import SoftGrammar
from tb2lp.functions.regular import SoftRegular, WeightedRegular
from tb2lp.util.frozen import FrozenMap

Holder = TypeVar("Holder")


def is_catalogued(function: LinearCostFunction) -> bool:
    """Return whether the function is tb2lp's. The prices of any other are known to it alone."""
    return type(function).__module__.startswith("tb2lp.")


def may_forbid(function: LinearCostFunction) -> bool:
    """Return False if it surely allows every tuple. A finite weight makes most functions soft."""
    if not is_catalogued(function) or getattr(function, "weight", math.inf) == math.inf:
        return True
    if isinstance(function, SoftGlobalCardinality):
        return function.measure != "val"
    return isinstance(function, SoftRegular | SoftGrammar | MaxWeight | MinWeight)


def prices(function: LinearCostFunction) -> set[Cost]:
    """Return the finite prices of a function of the catalogue."""
    if type(function) not in WITH_OTHER_PRICES:
        return {getattr(function, "weight", math.inf)} - {math.inf}
    found = set()

    def noted(cost: Cost) -> Cost:
        found.add(cost)
        return cost

    repriced(function, noted)
    return found - {math.inf}


WITH_OTHER_PRICES = {SoftSpread, WeightedRegular, SoftGrammar, MaxWeight, MinWeight, SoftGlobalCardinality}


def changed(holder: Holder, **fields: object) -> Holder:
    """Return a copy with other `fields`, unchecked."""
    twin = copy.copy(holder)
    vars(twin).pop("_moves", None)  # An automaton's cached transitions.
    vars(twin).update(fields)
    return twin


def repriced(function: LinearCostFunction, price: Callable[[Cost], Cost]) -> LinearCostFunction:
    """Return the function with `price` applied to what each unit, move, rule or value costs in the end."""
    weight = getattr(function, "weight", 1)

    def scaled(cost: Cost) -> Cost:
        return cost if cost == math.inf else price(charge(weight, cost))

    if weight == math.inf:
        return function
    if isinstance(function, SoftSpread):
        ((excess, step),) = function.charges()
        return SoftFormula(function.scope, excess, price(step), name=function.name)
    if isinstance(function, WeightedRegular):
        old = function.automaton
        starts, ends = (
            FrozenMap((at, price(own)) for at, own in one.items()) for one in (old.starts, old.ends)
        )
        moves = tuple(move._replace(cost=price(move.cost)) for move in old.transitions)
        return changed(function, automaton=changed(old, starts=starts, ends=ends, transitions=moves))
    if isinstance(function, SoftGrammar) and function.measure == "weight":
        rules = {
            kind: tuple(rule._replace(weight=scaled(rule.weight)) for rule in getattr(function.grammar, kind))
            for kind in ("terminals", "productions")
        }
        return changed(function, grammar=changed(function.grammar, **rules), weight=1)
    if isinstance(function, MaxWeight | MinWeight):
        weights = FrozenMap((key, scaled(own)) for key, own in function.weights.items())
        return changed(
            function, weights=weights, default=scaled(function.default), weight=min(1, math.ceil(weight))
        )
    if isinstance(function, SoftGlobalCardinality) and function.measure == "weighted":
        pairs = FrozenMap((value, tuple(map(scaled, pair))) for value, pair in function.value_weights.items())
        return changed(function, value_weights=pairs, weight=min(1, math.ceil(weight)))
    return changed(function, weight=price(weight))
