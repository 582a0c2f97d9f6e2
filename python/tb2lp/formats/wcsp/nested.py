"""The constraint that the cost of an inner problem lies in a range: `wcsp` or `cfnconstraint` in a file."""

from __future__ import annotations

import copy
import math
from dataclasses import dataclass, field, replace

from tb2lp import limits
from tb2lp.algebra.costs import Cost
from tb2lp.errors import FormatError
from tb2lp.formats.extent import table_extent
from tb2lp.formats.fields import Scope, integers
from tb2lp.formats.wcsp.writer import wcsp_text
from tb2lp.functions.linear import SoftLinear
from tb2lp.functions.native import NativeFunction
from tb2lp.network import Network
from tb2lp.tables import FORBIDDEN

FLAG = integers(0, 1)


@dataclass(frozen=True, eq=False)
class NetworkConstraint(NativeFunction):
    """Requires `window[0] <= cost of network < window[1]`; the scope stands for the network's variables.

    The parameters state the same in .wcsp, with the costs shifted and scaled to natural numbers.
    """

    network: Network = field(kw_only=True)
    window: tuple[Cost, Cost] = field(kw_only=True)

    @staticmethod
    def make(scope: Scope, network: Network, lower: Cost, upper: Cost, *flags: int) -> NetworkConstraint:
        """Check `network` against `scope`, and return the constraint with Toulbar2's two `flags`."""
        inner = [0 if one.interval else len(one.domain) for one in network.variables]
        if inner != [len(variable.domain) for variable in scope]:
            raise FormatError("the inner problem must have the scope's variables, with the same domain sizes")
        if lower >= upper:
            raise FormatError(f"lb must be below ub, but they are {float(lower):g} and {float(upper):g}")
        if network.native_functions or network._priorities or not all(map(_is_knapsack, network.functions)):
            raise FormatError(
                "the inner problem can only hold tables and hard linear constraints, at priority 0"
            )
        natural, shift = _shifted(network)
        scale = 10 ** (network.precision or 0)
        ends = (max(0, min(int(end * scale) + shift, limits.MAX_COST)) for end in (lower, upper))
        parameters = (*map(str, (*ends, *flags)), "".join(wcsp_text(natural)).strip())
        return NetworkConstraint(scope, "wcsp", parameters, network=network, window=(lower, upper))


def _is_knapsack(function: object) -> bool:
    return isinstance(function, SoftLinear) and function.weight == math.inf and function.comparator != "!="


def _shifted(network: Network) -> tuple[Network, int]:
    """Return `network` with costs that count its units and are not negative, and the units added for that."""
    digits = network.precision or 0
    natural = copy.copy(network)
    natural.precision, natural.tables = None, []
    shift = 0
    for table in network.tables:
        rise = -table_extent(table, digits, maximize=False)[0]
        cells = table.wide_cells()
        cells[cells != FORBIDDEN] += rise
        default = table.default if table.default == FORBIDDEN else table.default + rise
        natural.tables.append(replace(table, block=cells, first=None, digits=0, default=default))
        shift += rise
    if shift > limits.MAX_COST:
        raise FormatError(f"the inner problem's negative costs add up to more than {limits.MAX_COST} units")
    natural.bound = None if network.bound is None else int(network.bound * 10**digits) + shift
    return natural, shift
