"""Each model of the cpmpy tier agrees with its evaluator, and both solvers are run and judged on it."""

import importlib.util
import json
import math
import random

import pytest

from benchmarks import BenchmarkError, gaps, instances
from benchmarks.command import main
from benchmarks.in_cpmpy import league, public, rota, school, tier
from benchmarks.real import courses, exams, name
from benchmarks.runs import Instance
from tests.benchmarks.test_benchmark_real import TERM
from tests.benchmarks.test_benchmark_rosters import TOY, by_statement

pytestmark = pytest.mark.skipif(not importlib.util.find_spec("cpmpy"), reason="CPMpy is not installed")

SAMPLES = {
    "inrc2": (public.build_ward, public.evaluate_ward, TOY),
    "courses": (public.build_courses, public.evaluate_courses, courses.read(TERM)),
    "exams": (public.build_exams, exams.evaluate, exams.Enrolment(8, [(1, 2, 3), (1, 2), (3, 4), (3, 4)])),
    "rota": (rota.build, rota.evaluate, rota.generate(7)),
    "league": (league.build, league.evaluate, league.generate(4)),
    "school": (school.build, school.evaluate, school.generate(2)),
}


def cost_in_model(stated, values):
    from cpmpy.transformations.normalize import toplevel_list

    for key, variable in stated.variables.items():
        variable._value = values[key]
    rules = toplevel_list(stated.model.constraints)
    return stated.model.objective_.value() if all(rule.value() for rule in rules) else math.inf


@pytest.mark.parametrize("sample", SAMPLES)
def test_the_model_costs_what_the_statement_says(sample):
    """Compare at some of the model's solutions, and along the changes and swaps that follow the last."""
    import cpmpy as cp

    from tb2lp.cpmpy import CPM_tb2lp

    build, evaluate, data = SAMPLES[sample]
    rng, stated = random.Random(0), build(data)
    solutions = []
    CPM_tb2lp(cp.Model(stated.model.constraints)).solveAll(
        lambda: solutions.append({key: one.value() for key, one in stated.variables.items()}),
        solution_limit=20,
    )
    seen, compared = set(), {True: 0, False: 0}
    for values in solutions:
        cost = by_statement(evaluate, data, values)
        assert cost_in_model(stated, values) == cost < math.inf
        seen.add(cost)
    for _ in range(3000):
        one, other = rng.sample(list(values), 2)
        variable, partner = stated.variables[one], stated.variables[other]
        if (variable.lb, variable.ub) == (partner.lb, partner.ub) and rng.random() < 0.7:
            trial = values | {one: values[other], other: values[one]}
        else:
            trial = values | {one: type(values[one])(rng.randint(variable.lb, variable.ub))}
        if trial == values or not is_canonical(sample, data, trial):
            continue
        cost = by_statement(evaluate, data, trial)
        lawful = cost < math.inf
        if compared[lawful] < 40:
            assert cost_in_model(stated, trial) == cost
            compared[lawful] += 1
            seen.add(cost)
        values = trial if lawful else values
        if min(compared.values()) == 40:
            break
    assert math.inf in seen and len(seen) > 2


def is_canonical(sample, data, values):
    """The models also order a course's lectures, and give a nurse one of her skills on a day off."""
    if sample == "inrc2":
        return all(
            data.skills[values[name(("skill", who, day))]] in nurse.skills
            for who, nurse in data.nurses.items()
            for day in range(data.days)
            if not values[name(("shift", who, day))]
        )
    if sample != "courses":
        return True
    owners = [at for at, course in enumerate(data.courses) for _ in range(course.lectures)]
    lectures = [(owner, values[name(("period", at))]) for at, owner in enumerate(owners)]
    return lectures == sorted(lectures)


def test_each_member_has_a_best_known_cost_and_a_wrong_name_is_refused():
    assert all(instances.best_known(member) for member in tier.MEMBERS)
    assert not any(map(tier.find, ["cpmpy inrc2 year", "cpmpy exams x", "cpmpy rota many", "cpmpy chess 8"]))
    with pytest.raises(BenchmarkError, match="even number of teams"):
        instances.state(Instance("cpmpy league 5"))


def test_the_default_peers_are_those_that_take_the_members():
    assert gaps.default_solvers(tier.MEMBERS) == ["tb2lp", "ortools"]
    assert gaps.default_solvers(["real nurses 4"]) == ["tb2lp", "cpsat", "highs", "stock"]


def test_the_command_has_both_solvers_prove_the_same_optimum(tmp_path, capsys):
    assert main(["gaps", "cpmpy league 4", "--out", str(tmp_path)]) == 0
    ours, theirs = map(json.loads, (tmp_path / "runs.jsonl").read_text().splitlines())
    assert (ours["setup"], theirs["setup"]) == ("tb2lp", "ortools")
    assert ours["cost"] == ours["bound"] == theirs["cost"] == theirs["bound"] == theirs["trace"][-1][1]
    assert capsys.readouterr().out.count(f"**{ours['cost']}**") == 2
