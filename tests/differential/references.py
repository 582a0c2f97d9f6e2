"""The right answer for a model, from enumeration of its definitions or from HiGHS's MIP solver."""

import math
from dataclasses import dataclass
from fractions import Fraction

import highspy
import numpy as np

from tb2lp.formats.mip.program import integer_program
from tb2lp.tables import FORBIDDEN
from tests.functions.oracles import highs_optimum, quiet_highs, tuples_of

MOST_TUPLES = 20_000
UNIT = 1000
"""No generated cost has more than three decimal places."""


def sign_of(model):
    return -1 if model.maximize else 1


@dataclass(frozen=True)
class Reference:
    """Losses are objectives turned to minimisation. `least` ignores the bounds.

    After an enumeration, `losses` has each assignment's in thousandths, valid where `allowed`.
    """

    least: int | Fraction | float
    losses: np.ndarray | None = None
    allowed: np.ndarray | None = None

    def fixing(self, positions):
        """Return the reference of the same enumeration with some variables held to these value indices."""
        allowed = self.allowed
        for variable, position in positions.items():
            allowed = allowed & (np.indices(allowed.shape, sparse=True)[variable.index] == position)
        return _enumerated(self.losses, allowed)

    def solutions_below(self, loss):
        """Return the value indices of all solutions that lose less."""
        kept = self.allowed if loss == math.inf else self.allowed & (self.losses < math.ceil(loss * UNIT))
        return set(map(tuple, np.argwhere(kept).tolist()))


def reference(model):
    tuples = math.prod(len(variable.domain) for variable in model.variables)
    return by_enumeration(model) if tuples <= MOST_TUPLES else by_mip(model)


def _terms(model):
    """Yield the scope of each table and function, with its loss on each tuple; None where forbidden."""
    for table in model.tables:
        factor = sign_of(model) * UNIT // 10**table.digits
        cells = table.dense().ravel().tolist()
        yield table.scope, [None if cell == FORBIDDEN else factor * cell for cell in cells]
    for part in (part for function in model.functions for part in function.parts):
        costs = map(part.cost, tuples_of(part.scope))
        yield part.scope, [None if cost == math.inf else int(cost * UNIT) for cost in costs]


def by_enumeration(model):
    terms = list(_terms(model))
    reach = sum(max(abs(cell or 0) for cell in cells) for _, cells in terms)
    shape = [len(variable.domain) for variable in model.variables]
    losses, allowed = np.zeros(shape, np.int64 if reach < 2**62 else object), np.ones(shape, bool)
    for scope, cells in terms:
        indices = [variable.index for variable in scope]

        def spread(array, indices=indices):
            ordered = array.reshape([shape[index] for index in indices]).transpose(np.argsort(indices))
            return ordered.reshape([size if index in indices else 1 for index, size in enumerate(shape)])

        losses += spread(np.array([cell or 0 for cell in cells], losses.dtype))
        allowed &= spread(np.array([cell is not None for cell in cells]))
    return _enumerated(losses, allowed)


def _enumerated(losses, allowed):
    least = Fraction(int(losses[allowed].min()), UNIT) if allowed.any() else math.inf
    return Reference(least, losses, allowed)


def by_mip(model):
    """Return the loss of HiGHS's optimal solution, recomputed from the definitions."""
    program, highs = integer_program(model), quiet_highs()
    count = len(program.costs)
    columns = np.arange(count, dtype=np.int32)
    highs.addVars(count, np.zeros(count), np.array(program.uppers, float))
    highs.changeColsCost(count, columns, sign_of(model) * np.array(program.costs, float))
    highs.changeColsIntegrality(count, columns, np.array(program.integer, np.uint8))
    for terms, lower, upper in program.rows:
        sides = -highspy.kHighsInf if lower is None else lower, highspy.kHighsInf if upper is None else upper
        highs.addRow(*sides, len(terms), list(terms), list(terms.values()))
    if highs_optimum(highs) is None:
        return Reference(math.inf)
    point = np.array(highs.getSolution().col_value)
    places = zip(program.first_columns, model.variables, strict=True)
    positions = [int(point[first : first + len(variable.domain)].argmax()) for first, variable in places]
    return Reference(sign_of(model) * model.cost_at(positions))
