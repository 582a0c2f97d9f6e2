"""Posts functions on a network that the user's own pytoulbar2 code will search."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from tb2lp import limits
from tb2lp._loader import core, pytb2
from tb2lp.errors import ModelError, OptionError
from tb2lp.functions.base import LinearCostFunction
from tb2lp.functions.compiled import ScaledForm, form_digits
from tb2lp.options import Options
from tb2lp.search.grouping import Group, conjunctions
from tb2lp.search.problem import build_form, definition


def post_on_cfn(cfn: Any, functions: Sequence[LinearCostFunction], options: Options) -> list[core.Propagator]:
    """Post `functions`, or none of them if one is refused."""
    if cfn.Incremental or pytb2.store.getDepth() > 0 or cfn.GetSolutions():
        raise OptionError("attach must come before Solve, SolveFirst and Store")
    if pytb2.option.btdMode or pytb2.option.sortDomains:
        raise OptionError("tree decomposition (btdMode) and sortDomains cannot work with tb2lp's functions")
    wcsp, digits = cfn.CFN.wcsp, pytb2.option.decimalPoint
    context = core.Context()
    level = core.Level.__members__.get(options.consistency)
    ready = []
    for members in map(Group, conjunctions(functions, options.conjoin)):
        form = build_form(members)
        if form_digits(form) > digits:
            raise ModelError(
                f"a cost needs {form_digits(form)} decimal places, but the CFN has resolution={digits}"
            )
        scaled = ScaledForm(form, digits)
        cost = definition(members, digits, scaled.floor)
        propagator = core.Propagator(
            scaled.compile(limits.MAX_COST), members.integral, level, True, cost, context
        )
        ready.append((propagator, [variable.index for variable in members.scope], scaled.floor))
    for propagator, scope, _ in ready:
        propagator.post(wcsp, scope)
    floor = sum(floor for _, _, floor in ready)
    if floor < 0:
        # The network's costs stay non-negative, so its bound moves up with them.
        wcsp.decreaseLb(-floor)
        wcsp.setUb(min(limits.MAX_COST, wcsp.getUb() - floor))
    else:
        wcsp.setLb(min(limits.MAX_COST, wcsp.getLb() + floor))
    return [propagator for propagator, _, _ in ready]
