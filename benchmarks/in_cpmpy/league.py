"""A sports league in which each two teams meet once, and each team plays in every round.

Hard: a match is at the ground of one of its teams, and no team is at home, or away, three times running.
Soft: 10 each time that a team is at home, or away, twice running; and each team's price of 0 to 9 for its
opponent in each round.
"""

from __future__ import annotations

import itertools
import math
from random import Random

from benchmarks.in_cpmpy import named
from benchmarks.real import Lookup
from benchmarks.rosters.wordings import CpmpyModel

Prices = list[list[list[int]]]
"""By team, round and opponent."""


def generate(teams: int) -> Prices:
    if teams < 4 or teams % 2:
        raise ValueError("a league has an even number of teams, and at least 4")
    rng = Random(teams)
    return [[[rng.randrange(10) for _ in range(teams)] for _ in range(teams - 1)] for _ in range(teams)]


def build(prices: Prices) -> CpmpyModel:
    import cpmpy as cp

    teams, rounds = len(prices), len(prices) - 1
    opponent = cp.intvar(0, teams - 1, shape=(teams, rounds), name="opponent")
    home = cp.boolvar(shape=(teams, rounds), name="home")
    model, costs = cp.Model([cp.AllDifferent(row) for row in opponent]), []
    for team, at in itertools.product(range(teams), range(rounds)):
        other = opponent[team, at]
        model += [other != team, opponent[:, at][other] == team, home[:, at][other] != home[team, at]]
        costs.append(cp.cpm_array(prices[team][at])[other])
    repeats = home[:, 1:] == home[:, :-1]
    model += [~(one & other) for row in repeats for one, other in itertools.pairwise(row)]
    model.minimize(10 * cp.sum(repeats) + cp.sum(costs))
    return CpmpyModel(model, named("opponent", opponent) | named("home", home))


def evaluate(prices: Prices, value: Lookup) -> float:
    teams, rounds = range(len(prices)), range(len(prices) - 1)
    hosted, visited, cost = set(), set(), 0
    for team in teams:
        season = [(at, value("opponent", team, at), value("home", team, at)) for at in rounds]
        hosted |= {(at, team, other) for at, other, home in season if home}
        visited |= {(at, other, team) for at, other, home in season if not home}
        runs = [len(list(run)) for _, run in itertools.groupby(home for *_, home in season)]
        if max(runs) > 2 or {other for _, other, _ in season} != set(teams) - {team}:
            return math.inf
        cost += 10 * runs.count(2) + sum(prices[team][at][other] for at, other, _ in season)
    return cost if hosted == visited else math.inf
