"""The settings of Toulbar2, and the stack, that suit each way of searching. The user's own come first."""

from __future__ import annotations

import resource
from collections.abc import Sequence
from typing import Any

from tb2lp.execution.threads import USUAL_STACK
from tb2lp.network import Network
from tb2lp.options import Options
from tb2lp.plan.grouping import Group
from tb2lp.plan.problem import Problem
from tb2lp.toulbar2.settings import check_arity, safeguards

_LEVELS = {"gac": 1, "fdgac": 3, "edgac": 4}
_NO_ELIMINATION = {"elimDegree": -1, "elimDegree_preprocessing": -1, "preprocessFunctional": 0, "DEE": 0}
_MINIMUM_FILL, _APPROXIMATE_DEGREE = -3, -6
_MOST_ORDERED = 10_000
_LARGEST_STACK = 1 << 44
_SHARE_OF_ADDRESS_LIMIT = 8
_FRAME = 2048  # Bytes for a decision, and sixteen more for each value that its variable still has.
_SPLITTING = ("binaryBranching", "dichotomicBranching", "dichotomicBranchingSize")
_ORDERING = (
    *("Static_variable_ordering", "lastConflict", "weightedDegree", "weightedTightness"),
    *("binaryBranching", "dichotomicBranching", "FullEAC", "varOrder"),
)


def guided_group(groups: Sequence[Group], options: Options) -> Group | None:
    """Return the group whose LP steers the search, if there is just one on the tuned path."""
    return groups[0] if len(groups) == 1 and options.consistency == "auto" else None


def leaves_branching_to_us(options: Options) -> bool:
    """Return whether the LP picks the decisions, which it does unless the user has chosen an ordering."""
    return "branching" not in options.disable and not any(name in options.toulbar2 for name in _ORDERING)


def toulbar2_settings(problem: Problem, options: Options, *, divisible: bool) -> dict[str, Any]:
    """Return the settings of one search."""
    check_arity(options.toulbar2, problem.arity)
    settings: dict[str, Any] = {}
    groups = problem.groups
    if options.consistency != "auto":
        settings["LcLevel"] = _LEVELS[options.consistency]
    elif groups:
        if not any(variable.interval for variable in problem.model.variables):
            settings["dichotomicBranching"] = 0  # The LP names one value to try, not half a domain.
        if groups[0].whole and not options.toulbar2:
            settings |= {"LcLevel": 0, **_NO_ELIMINATION}  # There is no table to propagate.
    decomposing = options.toulbar2.get("btdMode") or options.toulbar2.get("heuristicFreedom")
    if decomposing and problem.arity > 3:
        # Wide tables make the clusters of the default order, which is that of the variables, far too large.
        settings["varOrder"] = (
            _MINIMUM_FILL if len(problem.model.variables) <= _MOST_ORDERED else _APPROXIMATE_DEGREE
        )
    settings |= dict(options.toulbar2) | safeguards(options.toulbar2, problem.arity)
    return settings | (_NO_ELIMINATION if divisible else {})


def stack_for(model: Network, options: Options) -> int:
    """Return the bytes of stack that the deepest search of `model` takes, or that the process can spare."""
    halves = not any(name in options.toulbar2 for name in _SPLITTING)
    need = 0
    for variable in model.variables:
        size = len(variable.domain)
        need += 32 * size + 64 * _FRAME if variable.interval and halves else size * (_FRAME + 8 * size)
    return affordable(max(USUAL_STACK, need + USUAL_STACK // 2))


def affordable(stack: int) -> int:
    """Return so many bytes of stack, or the fewer that the process can spare."""
    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return min(stack, _LARGEST_STACK if limit == resource.RLIM_INFINITY else limit // _SHARE_OF_ADDRESS_LIMIT)
