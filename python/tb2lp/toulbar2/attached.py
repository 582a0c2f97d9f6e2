"""Posts functions on a network that the user's own pytoulbar2 code will search."""

from __future__ import annotations

import functools
import math
import signal
import weakref
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from pytoulbar2 import MultiCFN

from tb2lp import limits
from tb2lp.algebra.costs import digits_of
from tb2lp.errors import ModelError, OptionError
from tb2lp.forms.compiled import ScaledForm, form_denominator
from tb2lp.functions.base import LinearCostFunction
from tb2lp.options import Options
from tb2lp.plan.grouping import LEAST_GLOBAL_ARITY, Group, conjunctions
from tb2lp.plan.obstacles import RuleNames
from tb2lp.plan.problem import build_form, definition
from tb2lp.toulbar2.library import core, pytb2
from tb2lp.util.origins import Origins

_MOST_TABLES_ON_A_SCOPE = 4
"""Toulbar2 adds them up without a check, and many forbidden costs would wrap round."""

_posted: weakref.WeakKeyDictionary[Any, Counter[frozenset[int]]] = weakref.WeakKeyDictionary()
"""For each CFN, the number of LPs on each scope."""


def post_on_cfn(cfn: Any, functions: Sequence[LinearCostFunction], options: Options) -> list[core.Propagator]:
    """Post `functions`, or none of them if one is refused."""
    if cfn.Incremental or pytb2.store.getDepth() > 0 or cfn.GetSolutions():
        raise OptionError("attach must come before Solve, SolveFirst and Store")
    if pytb2.option.btdMode or pytb2.option.sortDomains:
        raise OptionError("tree decomposition (btdMode) and sortDomains cannot work with tb2lp's functions")
    wcsp, digits = cfn.CFN.wcsp, pytb2.option.decimalPoint
    context = core.Context()
    core.follow_host(context, signal.getsignal(signal.SIGINT) is signal.default_int_handler)
    level = core.Level.__members__.get(options.consistency)
    ready = []
    for members in map(Group, conjunctions(functions, options.conjoin)):
        form = build_form(members, RuleNames(Origins()))
        if 10**digits % (needed := form_denominator(form)):
            places = digits_of(Fraction(1, needed))
            raise ModelError(f"a cost needs {places} decimal places, but the CFN has resolution={digits}")
        scaled = ScaledForm(form, 10**digits)
        cost = definition(members, 10**digits, scaled.floor)
        propagator = core.Propagator(
            scaled.compile(limits.MAX_COST), members.integral, level, True, cost, context, False
        )
        ready.append((propagator, members, scaled.floor))
    floor = sum(floor for _, _, floor in ready)
    if floor < 0:
        _refuse_gain_beside_bounded_costs(cfn)
    for propagator, members, _ in ready:
        propagator.post(wcsp, _scope(cfn, members))
    if floor < 0:
        # The network's costs stay non-negative, so its bound moves up with them.
        wcsp.decreaseLb(-floor)
        wcsp.setUb(min(limits.MAX_COST, wcsp.getUb() - floor))
    else:
        wcsp.setLb(min(limits.MAX_COST, wcsp.getLb() + floor))
    return [propagator for propagator, _, _ in ready]


def _scope(cfn: Any, members: Group) -> list[int]:
    """Return the variables to post on. Repeating the first keeps Toulbar2 from making a table."""
    _guard_multi_cfn()
    scope = [variable.index for variable in members.scope]
    counts = _posted.setdefault(cfn, Counter())
    counts[frozenset(scope)] += 1
    if members.is_small and counts[frozenset(scope)] <= _MOST_TABLES_ON_A_SCOPE:
        return scope
    return scope + scope[:1] * (LEAST_GLOBAL_ARITY - len(scope))


@functools.cache
def _guard_multi_cfn() -> None:
    """Have `MultiCFN.PushCFN` refuse a CFN with attached functions, which it would drop."""
    push = MultiCFN.PushCFN

    @functools.wraps(push)
    def guarded(self: Any, CFN: Any, *arguments: Any, **keywords: Any) -> Any:
        if CFN in _posted:
            raise OptionError(
                "MultiCFN cannot copy tb2lp's functions; attach them to the CFN that InitFromMultiCFN makes"
            )
        return push(self, CFN, *arguments, **keywords)

    MultiCFN.PushCFN = guarded


def _refuse_gain_beside_bounded_costs(cfn: Any) -> None:
    """Refuse to move a bound that forbids a finite cost of the network, which a gain could then buy back."""
    wcsp = cfn.CFN.wcsp
    own = bound = wcsp.getUb()
    if cfn.UbInit is not None and math.isfinite(cfn.UbInit):
        bound = min(bound, wcsp.DoubletoCost(cfn.UbInit))
    if not wcsp.getNegativeLb() < bound < limits.MAX_COST:  # A bound up to zero can only be on the total.
        return
    try:
        wcsp.setUb(limits.MAX_COST)
        unary = _remove_forbidden_values(wcsp)
        worst, room = core.own_worst_cost(wcsp), bound - wcsp.getLb()
        wcsp.setUb(max(room, 1))
        if unary < room and core.own_worst_cost(wcsp) == worst < limits.MAX_COST:
            return
    except pytb2.Contradiction:
        wcsp.whenContradiction()
        wcsp.setLb(limits.MAX_COST)
        return
    finally:
        wcsp.setUb(own)
    if worst >= limits.MAX_COST:
        raise ModelError(
            "a function can be negative, and Toulbar2 does not tell whether the bound forbids any cost of "
            "its own global functions; make the CFN without a bound, and call UpdateUB after attach"
        )
    raise ModelError(
        "a function can be negative, so it could make up for a cost that only the CFN's bound forbids; "
        "give such costs as cfn.Top, or call UpdateUB after attach if they are meant to count"
    )


def _remove_forbidden_values(wcsp: Any) -> int:
    """Remove the values whose unary cost is infinite, as the search would. Return the largest cost left."""
    enumerated = [index for index in range(wcsp.numberOfVariables()) if wcsp.enumerated(index)]
    while True:
        costs = [(index, *pair) for index in enumerated for pair in wcsp.getEnumDomainAndCost(index)]
        forbidden = [(index, value) for index, value, cost in costs if 2 * cost >= limits.MAX_COST]
        if not forbidden:
            return int(max((cost for *_, cost in costs), default=0))
        wcsp.sortConstraints()  # Before this call, an assignment crashes wide functions.
        for index, value in forbidden:
            wcsp.remove(index, value)
