"""The costs of random models, and the tables and automata that bear them."""

import itertools
import math
from dataclasses import dataclass
from fractions import Fraction

import tb2lp
from tb2lp import limits
from tests.functions.samples import WEIGHTS


@dataclass(frozen=True)
class Prices:
    """A table cell is one of `levels` plus 0 to `spread` times `step`; a function weighs one of `weights`."""

    levels: tuple = (0,)
    spread: int = 6
    step: int | Fraction = 1
    weights: tuple = WEIGHTS

    def cell(self, rng, forbidden):
        if rng.random() < forbidden:
            return math.inf
        return rng.choice(self.levels) + self.step * rng.randint(0, self.spread)


MODEST = (
    *[Prices()] * 4,
    Prices(spread=1, weights=(0, 1, 1, math.inf)),
    Prices(spread=100, weights=(10, 37, 100)),
    Prices(levels=(-5,), spread=10),
    Prices(step=6, weights=(6, 12, 30, math.inf)),
    Prices(step=6, weights=(2, 3, 6, 12)),
    Prices(levels=(-1, 0), spread=300, step=Fraction(1, 100), weights=(Fraction(5, 4), Fraction(1, 1000), 2)),
)
HUGE = (
    Prices(levels=(0, 10**14), spread=1, weights=(1, 10**14, 10**14 + 1, math.inf)),
    Prices(levels=(-(10**14), 10**14, 2 * 10**14), spread=2, weights=(1, 10**14 - 1)),
    Prices(weights=(1, 10**9, 10**12, 10**15)),
    Prices(step=10**13 + 1, weights=(10**12, 3 * 10**13 + 7, 10**14, math.inf)),
    Prices(levels=(0, 0, 10**6, 10**9), weights=(1, 10**6)),
)
OVERFLOWING = Prices(levels=(0, 0, 0, limits.MAX_COST // 3), weights=(1, 10**17, 10**18, 10**30))


def random_table(rng, model, scope, prices, forbidden):
    """Add a table, in full or as some tuples and a default."""
    tuples = list(itertools.product(*(variable.domain for variable in scope)))
    if rng.random() < (0.6 if len(scope) > 3 else 0.2):
        listed = rng.sample(tuples, min(len(tuples), rng.choice((0, 1, 3, 12, len(tuples) * 3 // 4))))
        default = prices.cell(rng, 3 * forbidden * (2 * len(listed) > len(tuples)))
        model.add_table(scope, {one: prices.cell(rng, 2 * forbidden) for one in listed}, default=default)
    else:
        model.add_table(scope, [prices.cell(rng, forbidden) for _ in tuples])


def lenient_automaton(rng, scope, prices):
    """Return a regular function that allows a fair share of the words."""
    weighted, states = rng.random() < 0.5, range(rng.randint(1, 3))
    moves = [
        (state, value, rng.choice(states), prices.cell(rng, 0) if weighted else 0)
        for state in states
        for value in scope[0].domain
        for _ in range(rng.choice((0, 1, 1, 1, 1, 2)))
    ]
    automaton = tb2lp.Automaton(len(states), [0], rng.sample(states, rng.randint(1, len(states))), moves)
    if weighted:
        return tb2lp.WeightedRegular(scope, automaton)
    return tb2lp.SoftRegular(scope, automaton, weight=rng.choice(prices.weights))
