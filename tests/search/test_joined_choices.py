"""A search joins the 0/1 variables of one choice, and no cost, solution or name shows that it has."""

import itertools
import math
from random import Random

import pytest

import tb2lp
from tb2lp import limits
from tb2lp.plan import choices
from tb2lp.plan.choices import Choices, find_choices
from tests.differential.prices import MODEST
from tests.differential.rosters import choice_model


def tuples(network):
    return itertools.product(*(range(len(variable.domain)) for variable in network.variables))


def solutions(network):
    return {
        own: cost for own in tuples(network) if (cost := network.cost_at(own)) not in (math.inf, -math.inf)
    }


def one_per_row(rows=3, columns=3):
    model = tb2lp.Model()
    x = model.add_array("x", [rows, columns], range(2))
    model.add(tb2lp.SoftAmong(row, [1], 1, 1, math.inf) for row in x)
    return model, x


def sets_of(model):
    return [[(variable.index, on) for variable, on in literals] for literals in find_choices(model)]


@pytest.mark.parametrize("room", [{}, {"_MOST_CELLS": 0, "_MOST_LISTED": 0}], ids=["ample", "none"])
def test_the_joined_network_has_the_same_solutions_at_the_same_costs(room, monkeypatch):
    for name, value in room.items():
        monkeypatch.setattr(choices, name, value)
    compared = 0
    for rng in map(Random, range(40)):
        model = choice_model(rng, rng.choice(MODEST))
        if not (sets := find_choices(model)):
            continue
        joined = Choices(model, sets)
        if math.prod(len(variable.domain) for variable in joined.network.variables) > 3000:
            continue
        stated, searched = solutions(model), solutions(joined.network)
        assert {tuple(joined.split(own)): cost for own, cost in searched.items()} == stated
        assert {tuple(joined.joined(own)): cost for own, cost in stated.items()} == searched
        assert model.solve().cost == pytest.approx(
            (max if model.maximize else min)(stated.values(), default=None)
        )
        compared += bool(stated)
    assert compared >= 8


@pytest.mark.parametrize(
    ("rule", "on"),
    [
        (lambda x: tb2lp.SoftAmong(x, [1], 0, 1, math.inf), [1, 1, 1]),
        (lambda x: tb2lp.SoftAmong(x, [1], 2, 3, math.inf), [0, 0, 0]),
        (lambda x: tb2lp.SoftLinear(x, [1, -1, 1], "<", 1, math.inf), [1, 0, 1]),
        (lambda x: tb2lp.SoftAmong(x, [1], 0, 1, 1000), None),
        (lambda x: tb2lp.SoftAmong(x, [1], 0, 2, math.inf), None),
        (lambda x: tb2lp.SoftLinear(x, [1, 1, 1], "!=", 1, math.inf), None),
        (lambda x: tb2lp.SoftLinear(x, [1, 1, 0], "<=", 1, math.inf), None),
    ],
)
def test_only_a_hard_sum_that_allows_one_at_most_makes_a_choice(rule, on):
    model = tb2lp.Model()
    model.add(rule(model.add_variables("x", 3, range(2))))
    assert sets_of(model) == ([] if on is None else [[*enumerate(on)]])


def test_of_two_families_that_cover_alike_the_one_of_smaller_sets_is_taken():
    model, x = one_per_row(3, 4)
    model.add(tb2lp.SoftAmong(x[:, column], [1], 0, 1, math.inf) for column in range(4))
    assert sets_of(model) == [[(4 * row + column, 1) for row in range(3)] for column in range(4)]


def test_the_edges_of_a_graph_are_no_choices():
    model = tb2lp.Model()
    x = model.add_variables("x", 6, range(2))
    model.add(tb2lp.SoftAmong(edge, [1], 0, 1, math.inf) for edge in itertools.combinations(x, 2))
    assert sets_of(model) == []


def test_starts_fixed_values_and_solutions_are_in_the_stated_variables():
    model, x = one_per_row()
    for variable in model.variables:
        model.add_table([variable], [0, 1 + variable.index % 3])
    heard, start = [], [0, 0, 1] * 3
    result = model.solve(initial_solution=start, fixed={x[2, 0]: 0}, on_solution=heard.append)
    assert (result.solution, result.cost) == ((1, 0, 0, 1, 0, 0, 0, 1, 0), 4)
    assert (heard[0].solution, heard[0].cost) == (tuple(start), 9)
    assert model.solve(initial_solution=[1] * 9).cost == 3


def test_reports_name_the_functions_that_were_stated():
    model, x = one_per_row()
    model.add(tb2lp.SoftPattern(x[:, 0], [1, 1], 3) & tb2lp.SoftAmong(x[:, 1], [1], 1, 1, 3, name="cover"))
    (conjunction,) = model.solve().conjunctions
    assert conjunction.functions[:5] == ("SoftAmong", "SoftAmong", "SoftAmong", "SoftPattern", "cover")


@pytest.mark.parametrize(("off", "target"), [(-1, -1), (1, 0)])
def test_amounts_near_their_limit_are_not_refused_for_a_choice(off, target):
    model, x = one_per_row()
    amount = limits.MAX_COEFFICIENT // 2 + 1
    amounts = {0: off * amount, 1: -off * amount}
    model.add(tb2lp.SoftLinear(x[0, :2], [amounts] * 2, "between", (target, target + 1), math.inf))
    model.add_table([x[0, 2]], [5, 0])
    assert model.solve().cost == min(solutions(model).values()) == 5


def test_the_tables_of_a_large_choice_take_room_in_proportion_to_its_members():
    model, _ = one_per_row(1, 500)
    for variable in model.variables:
        model.add_table([variable], [1, 3 + abs(variable.index - 77)])
    network = Choices(model, find_choices(model)).network
    assert sum(table.cells.size for table in network.tables) <= 2 * 500
    result = model.solve()
    assert (result.cost, result.solution.index(1)) == (499 + 3, 77)
