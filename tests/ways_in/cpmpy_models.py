"""Compares random CPMpy models with OR-Tools: `python -m tests.ways_in.cpmpy_models FIRST COUNT`.

It is a program of its own, as OR-Tools cannot share a process with highspy.
"""

import itertools
import operator
import random
import sys
import warnings
from collections import Counter
from contextlib import contextmanager
from unittest.mock import patch

import cpmpy as cp
from cpmpy.expressions.utils import argval
from cpmpy.transformations.get_variables import get_variables_model

import tb2lp.cpmpy  # noqa: F401
from tb2lp.translation import cases, fill, presolve, turns

COMPARISONS = [operator.eq, operator.ne, operator.le, operator.lt, operator.ge, operator.gt]


class Generator:
    def __init__(self, seed):
        rng = self.rng = random.Random(seed)
        self.wide = rng.random() < 0.25
        self.integers = []
        for _ in range(rng.randint(3, 5)):
            low = rng.choice([0, 0, 0, 1, -2])
            size = rng.choice([90, 3000, 50_000]) if self.wide and rng.random() < 0.4 else rng.randint(1, 4)
            self.integers.append(cp.intvar(low * rng.choice([1, 1, size]), max(low, 0) * size + size))
        self.booleans = [cp.boolvar() for _ in range(2)]

    def several(self, depth, least=2, most=4):
        rng = self.rng
        count = rng.randint(least, most)
        if rng.random() < 0.6 and count <= len(self.integers):
            return rng.sample(self.integers, count)
        return [self.number(depth - 1) for _ in range(count)]

    def small(self, count):
        """Return variables for the constraints that OR-Tools decomposes value by value."""
        narrow = [one for one in self.integers if one.ub - one.lb < 10] + self.booleans
        return [self.rng.choice(narrow) for _ in range(count)]

    def number(self, depth):
        rng = self.rng
        if depth <= 0:
            return rng.choice(self.integers)

        def part():
            return self.number(depth - rng.randint(1, 2))

        return rng.choice(
            [
                lambda: part() + rng.randint(-2, 3),
                lambda: part() - part(),
                lambda: cp.sum([rng.choice([-3, -1, 1, 1, 2]) * one for one in self.several(depth)]),
                lambda: cp.sum([self.condition(depth - 1) for _ in range(rng.randint(2, 4))]),
                lambda: cp.max([*self.several(depth), *[rng.randint(0, 2)] * rng.randint(0, 1)]),
                lambda: cp.min(self.several(depth)),
                lambda: abs(part()),
                lambda: part() * self.number(0),
                lambda: part() * self.condition(depth - 1),
                lambda: part() // rng.choice([2, 3, -2, self.number(0)]),
                lambda: part() % rng.choice([2, 3, self.number(0)]),
                lambda: self.small(1)[0] ** 2,
                lambda: cp.Element([rng.randint(-3, 9) for _ in range(rng.randint(2, 6))], part()),
                lambda: cp.Element(self.several(depth), part()),
                lambda: cp.cpm_array([[rng.randint(0, 9) for _ in range(4)] for _ in range(3)])[
                    self.number(0), self.number(0)
                ],
                lambda: cp.Count(self.several(depth), rng.choice([0, 1, self.number(0)])),
                lambda: cp.Among(self.several(depth), rng.sample(range(4), 2)),
                lambda: cp.NValue(self.small(3)),
                lambda: cp.NValueExcept(rng.sample(self.small(4), 3), rng.randint(0, 2)),
            ]
        )()

    def condition(self, depth):
        rng = self.rng
        if depth <= 0:
            if rng.random() < 0.3:
                return rng.choice([*self.booleans, ~self.booleans[0]])
            return rng.choice(COMPARISONS)(self.number(0), rng.choice([0, 1, 2, self.number(0)]))

        def part():
            return self.condition(depth - rng.randint(1, 2))

        def comparison():
            other = rng.choice([rng.randint(0, 4), self.number(0), self.number(depth - 1)])
            return rng.choice(COMPARISONS)(self.number(depth), other)

        return rng.choice(
            [
                *[comparison] * 4,
                *[lambda: self.whole(depth)] * 3,
                lambda: part() | part(),
                lambda: part() & part(),
                lambda: part().implies(part()),
                lambda: part() == part(),
                lambda: ~part(),
                lambda: cp.Xor([part(), part(), part()]),
            ]
        )()

    def whole(self, depth):
        rng = self.rng
        count = rng.randint(2, 3)
        rows = [[rng.randint(0, 2) for _ in range(count)] for _ in range(rng.randint(3, 9))]
        moves = [(state, symbol, rng.randrange(3)) for state in range(3) for symbol in range(3)]
        durations = [rng.choice([1, 2, 3, *[cp.intvar(1, 2)] * (rng.random() < 0.3)]) for _ in range(count)]
        return rng.choice(
            [
                lambda: cp.AllDifferent(self.several(depth)),
                lambda: cp.AllDifferentExcept0(self.several(depth)),
                lambda: cp.Table(self.several(depth, count, count), rows),
                lambda: cp.NegativeTable(self.several(depth, count, count), rows),
                lambda: cp.Regular(
                    self.small(4), [moves[0], *rng.sample(moves[1:], 7)], 0, rng.sample(range(3), 2)
                ),
                lambda: cp.InDomain(self.small(1)[0], rng.sample(range(5), 3)),
                lambda: cp.GlobalCardinalityCount(self.small(3), [0, 1], self.several(0, 2, 2)),
                lambda: cp.Inverse(self.small(2), self.small(2)),
                lambda: cp.Circuit([one for one in self.integers if one.ub - one.lb < 10]),
                lambda: cp.Increasing(self.several(depth)),
                lambda: cp.LexLess(self.several(0, 2, 2), self.several(0, 2, 2)),
                lambda: cp.LexLessEq(self.small(3), self.small(3)),
                lambda: cp.Precedence(self.small(4), rng.sample(range(3), 2)),
                lambda: cp.AllEqualExceptN(self.small(3), rng.sample(range(3), rng.randint(1, 2))),
                lambda: cp.NoOverlap(rng.sample(self.integers, count), durations),
                lambda: cp.Cumulative(
                    self.small(count),
                    durations,
                    demand=[rng.randint(1, 2) for _ in range(count)],
                    capacity=rng.choice([2, 3, cp.intvar(1, 3)]),
                ),
            ]
        )()

    def priced(self, model):
        """Return a new variable that constraints tie to the others, as a modeller's penalties are."""
        rng = self.rng
        cost = cp.intvar(rng.choice([0, 0, 1, -3]), rng.choice([2, 5, 9, *[100_000] * self.wide]))
        amount, other = self.number(rng.randint(0, 2)), self.number(1)
        model += rng.choice(
            [
                [cost == amount],
                [cost >= amount],
                [cost <= amount],
                [cost >= amount - 2, cost >= 2 - amount],
                [cost >= amount, cost >= other],
                [2 * cost >= amount],
                [amount + cost - cp.intvar(0, 4) == 2],
                [self.condition(1).implies(rng.choice(COMPARISONS)(cost, 2))],
                [self.condition(0).implies(cost == self.number(0)), self.condition(0) | (cost == 1)],
            ]
        )
        return cost

    def model(self):
        rng, model = self.rng, cp.Model()
        model += [self.condition(rng.randint(1, 2)) for _ in range(rng.randint(1, 3))]
        if rng.random() < 0.3 and not self.wide:
            return model
        makers = [lambda: self.number(2), lambda: self.whole(1), *[lambda: self.priced(model)] * 3]
        total = cp.sum(
            [rng.choice([1, 1, 2, 5, -1]) * rng.choice(makers)() for _ in range(rng.randint(1, 3))]
        )
        if rng.random() < 0.4:
            named = cp.intvar(rng.choice([-50, 0, 3]), rng.choice([6, 40, 10**6]))
            model += named == total
            total = named
        (model.minimize if rng.random() < 0.7 else model.maximize)(total)
        return model


def answer(model, solver, **options):
    """Return the optimum or the set of solutions, with each solution checked by CPMpy's own definitions."""
    variables, found = get_variables_model(model), []

    def note():
        assert all(argval(constraint) for constraint in model.constraints), f"{solver} breaks a constraint"
        found.append(tuple(variable.value() for variable in variables))

    if not model.has_objective():
        model.solveAll(solver, display=note, **options)
        assert solver == "ortools" or len(set(found)) == len(found)
        assert solver == "ortools" or model.solve(solver, **options) == bool(found)
        return set(found)
    if not model.solve(solver, **options):
        return None
    note()
    return model.objective_value()


def is_proved(model):
    return model.status().exitstatus.name in ("OPTIMAL", "UNSATISFIABLE")


@contextmanager
def by_default():
    yield {}


@contextmanager
def by_the_network():
    yield {"finite_domain": False}


@contextmanager
def in_short_turns():
    with patch.multiple(
        turns, _OPENING=0, _OPENING_PER_TERM=0, _LEAST_PART=2000, _JUDGING=0, _JUDGING_PER_TERM=0
    ):
        yield {"parameters": {"guestSlice": 0}}


@contextmanager
def without_copies():
    with patch.multiple(fill, SHORT=1, FEW_COPIES=0, _SPARE=0):
        yield {"finite_domain": False}


@contextmanager
def guessing():
    """Take any variable with over three values for one whose domain must be guessed."""
    with (
        patch.multiple(presolve, _WIDEST=3, HUGE=1),
        patch.object(cases, "HUGE", 1),
        warnings.catch_warnings(),
    ):
        warnings.simplefilter("ignore")
        yield


WAYS = [by_default, by_the_network, in_short_turns, without_copies]
"""The finite-domain search ends a small model before the network exists, and so needs holding back."""


def compare(seed):
    """Return what kind of model the seed gave."""
    try:
        model = (generator := Generator(seed)).model()
        expected = answer(model, "ortools", num_workers=1, time_limit=10)
    except Exception:  # CPMpy refuses some, and on a few its own definitions refute its decompositions.
        return "skipped"
    if not is_proved(model):
        return "skipped"
    unfinished = False
    for way in WAYS:
        with way() as options:
            found = answer(model, "tb2lp", **options, **{"time_limit": 2} if generator.wide else {})
        if generator.wide and not is_proved(model):  # Products of wide integers can take very long.
            assert found is None or (found >= expected if model.objective_is_min else found <= expected)
            unfinished = True
        else:
            assert found == expected, f"{way.__name__} has {found}, and OR-Tools {expected}, for\n{model}"
    if model.has_objective():
        with guessing():
            guessed = answer(model, "tb2lp", time_limit=2)
        assert guessed == expected or not is_proved(model), f"a guess proves {guessed} for\n{model}"
    if unfinished:
        return "unfinished"
    return "infeasible" if found in (None, set()) else "optimised" if model.has_objective() else "enumerated"


if __name__ == "__main__":
    kinds = Counter()
    for seed in itertools.islice(itertools.count(int(sys.argv[1])), int(sys.argv[2])):
        try:
            kinds[compare(seed)] += 1
        except Exception as error:
            error.add_note(f"The seed is {seed}.")
            raise
    print(*(f"{count} {kind}" for kind, count in sorted(kinds.items())), sep="\n")
