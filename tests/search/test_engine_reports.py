"""What a result says of its engines and their obstacles, and what a model that is too large is told."""

import math
from fractions import Fraction

import pytest

import tb2lp
from tb2lp import limits
from tb2lp.result import EngineReport
from tb2lp.search.engines import describe_engines
from tests.differential.references import by_enumeration

ON_HULLS = {"parameters": {"lpMostSize": 0}, "disable": ["local-search"]}


def roster(unit=1, maximize=False):
    model, sign = tb2lp.Model(maximize=maximize), -1 if maximize else 1
    shift = model.add_array("shift", [3, 4], range(2))
    for variable in model.variables:
        model.add_table([variable], [sign * unit * (variable.index * 7 % 5), 0])
    for row in shift:
        model.add(tb2lp.SoftAmong(row, [1], 2, 2, math.inf), tb2lp.SoftPattern(row, [1, 1], 2 * unit))
    model.add(tb2lp.SoftAmong(shift[:, day], [1], 1, 1, 3 * unit) for day in range(4))
    return model, shift


def hindered():
    model, shift = roster()
    model.add(tb2lp.SoftLinear(shift[0], [2**40, 3, 2**41, 5], "<=", 2**41, math.inf, name="budget"))
    return model


def by_name(result):
    return {engine.name: engine for engine in result.engines}


@pytest.mark.parametrize(("unit", "maximize"), [(1, False), (Fraction(1, 4), False), (1, True)])
def test_the_gains_add_up_to_the_course_of_the_search(unit, maximize):
    model, heard = roster(unit, maximize)[0], []
    result = model.solve(on_solution=heard.append, initial_solution=[1, 1, 0, 0] * 3, **ON_HULLS)
    assert abs(result.cost) == by_enumeration(model).least == abs(result.lower_bound)
    assert sum(engine.solutions for engine in result.engines) == len(heard) - 1 > 0
    assert sum(engine.cost_gain for engine in result.engines) == abs(heard[0].cost - result.cost)
    assert sum(engine.bound_gain for engine in result.engines) == abs(result.lower_bound)
    assert by_name(result)["hulls"].bound_gain > 0
    assert not any(engine.obstacles for engine in result.engines)


def test_an_engine_that_is_disabled_has_no_report():
    model, eager = roster()[0], {"eagerHeuristics": True}
    every = by_name(model.solve(parameters=eager)).keys()
    fewer = by_name(model.solve(parameters=eager, disable=["hulls", "block-search"])).keys()
    assert every - fewer == {"hulls", "dives", "block search"}


def test_an_obstacle_names_its_rule():
    (obstacle,) = by_name(hindered().solve(**ON_HULLS))["hulls"].obstacles
    assert obstacle.startswith("budget: left to the other engines, for amounts of over 10^9")


def test_a_rule_without_a_name_is_named_by_its_line():
    model, shift = roster()
    alternating = tb2lp.Automaton(2, [0], [0, 1], [(0, 0, 1), (1, 1, 0)])
    model.add(rule := tb2lp.SoftRegular([shift[0, 0], shift[1, 1], shift[2, 2]], alternating))
    (obstacle,) = by_name(model.solve(**ON_HULLS))["hulls"].obstacles
    assert obstacle.startswith(f"SoftRegular at test_engine_reports.py:{model.origins.of(rule).line}: ")
    assert "an automaton or a flat penalty across blocks" in obstacle


@pytest.mark.parametrize("way", ["explain", "verbose"])
def test_the_engines_and_their_obstacles_are_shown(way, capsys):
    model = hindered()
    result = model.solve(verbose=way == "verbose", **ON_HULLS)
    lines = (model.explain(result) if way == "explain" else capsys.readouterr().out).splitlines()
    (row,) = (line.split() for line in lines if line.split()[:1] == ["hulls"])
    assert row[-1] == str(by_name(result)["hulls"].bound_gain) != "0"
    assert sum(line.startswith("For hulls: budget: left to the other engines") for line in lines) == 1


def test_an_idle_engine_gets_no_row_and_a_shared_obstacle_one_line():
    idle = [EngineReport(name, 0, 0, 0, 0, ("No blocks.",)) for name in ("hulls", "dives")]
    assert describe_engines(idle) == "For hulls and dives: No blocks."
    assert describe_engines([]) == ""


@pytest.mark.parametrize("penalty", ["linear", "quadratic"])
def test_a_model_that_is_too_large_names_the_rules_that_take_the_room(penalty, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FORM_SIZE", 1000)
    model = tb2lp.Model()
    x = model.add_variables("x", 50, range(2))
    for name, count in (("rest", 10), ("cover", 30)):
        model.add(tb2lp.SoftAmong(x, [1], 1 + at, weight=math.inf, name=name) for at in range(count))
    model.add(tb2lp.SoftAmong(x, [1], 0, 0, penalty=penalty, name="last straw"))
    # Two indicators for each variable, and for each hard count a row of 50 coefficients.
    monkeypatch.setattr(limits, "MAX_MODEL_SIZE", 100 + 40 * 51 + 10)
    with pytest.raises(
        tb2lp.LimitError, match=r"more than 2150 .* most go to cover \(1,530\), rest \(510\)$"
    ):
        model.solve()
    monkeypatch.setattr(limits, "MAX_MODEL_SIZE", 3000)
    assert model.solve().cost == (30 if penalty == "linear" else 900)


def test_one_function_that_is_too_large_is_named_alone(monkeypatch):
    monkeypatch.setattr(limits, "MAX_FORM_SIZE", 1000)
    model = tb2lp.Model()
    x = model.add_variables("x", 40, range(40))
    model.add(tb2lp.SoftAmong(x, [1], 1, name="small"), tb2lp.SoftAllDifferent(x, name="rooms"))
    with pytest.raises(tb2lp.LimitError, match=r"^rooms: the linear form needs more than 1000 "):
        model.solve()


def test_automata_that_take_the_room_are_named(monkeypatch):
    model = tb2lp.Model()
    rows = model.add_array("x", [6, 40], range(2))
    thirds = tb2lp.Automaton(3, [0], [0], [(at, one, (at + one) % 3) for at in range(3) for one in (0, 1)])
    model.add(tb2lp.SoftRegular(row, thirds, name="thirds") for row in rows)
    model.add(tb2lp.SoftAmong(rows[:, day], [1], 1, name="cover") for day in range(40))
    monkeypatch.setattr(limits, "MAX_MODEL_SIZE", 900)
    with pytest.raises(tb2lp.LimitError, match=r"more than 900 .* most go to .*thirds"):
        model.solve()
