"""Models of real size get a solution before any node, whatever they are made of, and repeat exactly."""

import json
import math
import random
from dataclasses import replace

import pytest

import tb2lp
from benchmarks.public import nurses as automata
from examples.own_function import ValuesUsed
from tests.formats.files import parse, wcsp
from tests.primal.rig import HARD, colouring, first_solution, ward, ward_data


def grammars():
    """Each line is 0+ 1+ 0+, and each column wants two to three ones."""
    grammar = tb2lp.Grammar(4, 0, [(1, 0), (2, 1)], [(0, 1, 3), (3, 2, 1), (1, 1, 1), (2, 2, 2)])
    model = tb2lp.Model()
    lines = [model.add_variables(f"line{line}_", 16, range(2)) for line in range(8)]
    model.add(tb2lp.SoftGrammar(line, grammar, "weight") for line in lines)
    model.add(tb2lp.SoftAmong(line, [1], 5, 7, HARD) for line in lines)
    model.add(tb2lp.SoftAmong(column, [1], 2, 3) for column in zip(*lines, strict=True))
    return model


def cumulatives():
    rng = random.Random(0)
    model = tb2lp.Model()
    starts = model.add_variables("start", 40, range(70))
    durations = [rng.randint(2, 8) for _ in starts]
    for start in starts:
        model.add_table([start], list(range(70)))
    for _ in range(2):
        model.add(tb2lp.SoftCumulative(starts, durations, [rng.randint(0, 4) for _ in starts], 8, HARD))
    for at in range(0, 40, 2):
        model.add(tb2lp.SoftLinear(starts[at : at + 2], [-1, 1], ">=", durations[at], HARD))
    return model


def own_functions():
    model = ward()
    days = [variable for variable in model.variables if variable.name.startswith("shift")]
    model.add(ValuesUsed(days[first : first + 7], fee=2) for first in range(0, len(days), 7))
    return model


MODELS = {
    "counts and sums": (ward, {}),
    "shuffled": (lambda: ward(shuffle=1), {}),
    "automata": (lambda: automata.parse(json.dumps(ward_data())), {}),
    "grammars": (grammars, {}),
    "cumulatives": (cumulatives, {}),
    "own functions": (own_functions, {}),
    "separate functions": (ward, {"conjoin": "none"}),
    "tables apart": (ward, {"tables": "none"}),
}


@pytest.mark.parametrize("name", MODELS)
def test_the_first_solution_needs_no_lp(name):
    make, options = MODELS[name]
    model = make()
    result = first_solution(model, **options)
    assert (result.status, result.stats.nodes, result.stats.lp_solves) == ("feasible", 0, 0)
    assert result.cost == model.cost_at(result.solution)


@pytest.mark.parametrize("extension", [".wcsp", ".cfn"])
def test_a_model_from_a_file_needs_no_lp_either(extension, tmp_path):
    model = ward()
    model.write(tmp_path / f"ward{extension}")
    read = tb2lp.read(tmp_path / f"ward{extension}")
    result = first_solution(read)
    assert (result.stats.nodes, result.stats.lp_solves) == (0, 0)
    assert result.cost == read.cost_at(result.solution)


def test_tables_alone_get_better_solutions_than_the_tree_finds():
    model = colouring(degree=10)
    helped, alone = (model.solve(backtrack_limit=10_000, disable=off) for off in ([], ["local-search"]))
    assert helped.cost < alone.cost


def test_toulbar2s_own_functions_are_searched_too():
    rng = random.Random(0)
    pairs = [rng.sample(range(60), 2) for _ in range(500)]
    functions = [f"2 {x} {y} -1 disj 3 3 {rng.randint(1, 9)}" for x, y in pairs]
    model = parse(wcsp(*functions, sizes=[-10] * 60, bound=10**6), "wcsp")
    helped, alone = (model.solve(backtrack_limit=10_000, disable=off) for off in ([], ["local-search"]))
    assert helped.cost < alone.cost
    close = [abs(helped.solution[x] - helped.solution[y]) < 3 for x, y in pairs]
    assert helped.cost == sum(
        int(text.split()[-1]) for text, paid in zip(functions, close, strict=True) if paid
    )


def costs_on_the_way(model, count, **options):
    seen = []
    result = model.solve(
        on_solution=lambda found: seen.append(found.solution) or len(seen) == count, **options
    )
    return seen, replace(result.stats, seconds=0, lp_seconds=0)


def test_a_search_without_a_time_limit_repeats_exactly_and_follows_its_seed():
    model = ward(staff=8, days=14)
    first, again, other = (costs_on_the_way(model, 5, seed=seed) for seed in (3, 3, 4))
    assert first == again != other


def test_solutions_improve_while_the_first_lp_is_under_way():
    model = ward(staff=40, days=42)
    late = []

    def note(found):
        late.append(found)
        return len(late) == 5

    result = model.solve(on_solution=note, disable=["block-search"])
    assert (result.stopped_by, result.stats.nodes) == ("callback", 0)
    assert result.cost == late[-1].cost < late[0].cost


def test_a_roster_is_repaired_after_a_sick_note_with_few_changes():
    model = ward()
    before = costs_on_the_way(model, 6)[0][-1]
    last_month = {one.name: one.domain[at] for one, at in zip(model.variables, before, strict=True)}
    sick = next(one for one in model.variables[10:] if last_month[one.name] in ("E", "L", "N"))
    model.add_table([sick], {"off": 0}, default=HARD)
    assert model.cost(last_month) == math.inf
    for consistency in ("auto", "gac"):
        result = first_solution(model, initial_solution=last_month, consistency=consistency)
        assert result[sick] == "off"
        assert sum(result[name] != value for name, value in last_month.items()) <= 20


def test_an_exception_in_a_callback_passes_through_a_paused_lp():
    def refuse(found):
        if next(calls) == 4:
            raise KeyError("enough")

    calls = iter(range(100))
    with pytest.raises(KeyError, match="enough"):
        ward(staff=40, days=42).solve(on_solution=refuse, disable=["block-search"])
