"""Makes variables of the small helpers of nested rules, for the time of one search.

The local search computes such variables, the block search and the hulls take them into their diagrams, and
the tree branches on them. None of that holds for a column of the LP, which a wide helper remains.
"""

from __future__ import annotations

import copy
from collections.abc import Callable, Sequence

from tb2lp.algebra.linear import Evaluation, Node
from tb2lp.expressions.rows import sum_function
from tb2lp.forms.program import Program, by_value
from tb2lp.functions.base import LinearCostFunction
from tb2lp.functions.formula import Composite
from tb2lp.network import Network
from tb2lp.options import Options
from tb2lp.util.frozen import FrozenMap
from tb2lp.util.stopping import stoppable
from tb2lp.variables import HIDDEN, Value, Variable

MOST_HELPER_VALUES = 64
HELPER = f"{HIDDEN}\0"
"""How the name of a helper begins."""


def with_helpers(model: Network, options: Options) -> tuple[Network, Callable[[Sequence[int]], list[int]]]:
    """Return a network with the same optimum, and what extends the model's value indices to its own.

    A solution of it costs no less than those first values do in the model. An enumeration would list such
    values again and again, and so gets no helpers; nor does a grouping that the user has chosen.
    """
    tuned = options.conjoin == options.consistency == "auto"
    if options.enumerates or model.native_functions or not tuned:
        return model, list
    program = Program()
    variables: dict[Node, Variable] = {}
    functions: list[LinearCostFunction] = []
    for function in stoppable(model.functions):
        charges = list(function.charges()) if isinstance(function, Composite) else []
        nodes = [node for charge in charges for node in charge.excess.all_nodes()]
        first = len(functions)
        if not nodes or any(node.most - node.least >= MOST_HELPER_VALUES for node in nodes):
            functions.append(function)
            continue
        rows = program.rows(charges)
        for helper in program.helpers[len(variables) :]:
            name, index = f"{HELPER}{len(variables)}", len(model.variables) + len(variables)
            variables[helper] = Variable(name, range(helper.most + 1), index)
        for excess, weight in stoppable(rows):
            scope = [*excess.terms, *map(variables.__getitem__, excess.nodes)]
            amounts = [by_value(one.domain, lookup) for one, lookup in excess.terms.items()]
            coefficients: list[int | FrozenMap[Value, int]] = [*amounts, *map(int, excess.nodes.values())]
            if not scope:  # The row is always broken.
                scope, coefficients = [function.scope[0]], [FrozenMap()]
            functions.append(
                sum_function(scope, coefficients, None, -int(excess.constant), weight, function.name)
            )
        if origin := model.origins.of(function):
            model.origins.note(functions[first:], origin)
    if not variables:
        return model, list

    expanded = copy.copy(model)
    expanded.functions = functions
    expanded.variables = [*model.variables, *variables.values()]
    expanded._by_name = {variable.name: variable for variable in expanded.variables}

    def extended(positions: Sequence[int]) -> list[int]:
        value = Evaluation(lambda variable: positions[variable.index])
        return [*positions, *(int(helper.meaning(value)) for helper in stoppable(program.helpers))]

    return expanded, extended
