"""Each model of the rosters tier agrees with its evaluator, and the runner records what becomes of it."""

import json
import math
import random
from types import SimpleNamespace

import pytest

import tb2lp
from benchmarks import BenchmarkError, gaps, instances, worker
from benchmarks.command import main
from benchmarks.real import name, nurses, rosters
from benchmarks.rosters import inrc2, on_call, retail, tier, wordings, year
from benchmarks.runs import Instance, Run, Setup
from benchmarks.solvers import OURS, Task, Unsupported, ours
from tests.primal.rig import ward_data

SCENARIO = """SCENARIO = toy

WEEKS = 2

SKILLS = 2
Head
Nurse

SHIFT_TYPES = 2
Early (2,3)
Late (3,4)

FORBIDDEN_SHIFT_TYPES_SUCCESSIONS
Early 0
Late 1 Early

CONTRACTS = 2
Full (8,10) (3,5) (2,3) 1 1
Part (4,6) (2,4) (3,4) 1 0

NURSES = 3
ann Full 2 Head Nurse
bo Part 1 Nurse
cy Full 1 Nurse
"""
HISTORY = """HISTORY
0 toy

NURSE_HISTORY
ann 2 1 Late 1 6 0
bo 0 0 None 0 0 1
cy 0 0 Early 4 4 0
"""
WEEK = """WEEK_DATA
toy

REQUIREMENTS
Early Head (0,0) (0,1) (0,0) (0,0) (0,0) (0,0) (0,0)
Early Nurse (0,1) (0,1) (0,2) (0,1) (0,1) (0,1) (0,1)
Late Head (0,1) (0,0) (0,0) (0,0) (0,0) (0,0) (0,0)
Late Nurse (0,1) (0,1) (0,1) (1,2) (0,1) (0,0) (0,0)

SHIFT_OFF_REQUESTS = 2
ann Any Tue
bo Late Sat
"""
TOY = inrc2.read(SCENARIO.replace("\n", "\r\n"), HISTORY, WEEK, WEEK)
WARD = ward_data(staff=3, days=14)

needs_inrc2 = pytest.mark.skipif(not (instances.DATA / "inrc2").is_dir(), reason="needs the public data")


def by_statement(evaluate, data, values):
    return evaluate(data, lambda *key: values[name(key)])


def walk(model, evaluate, data, values, steps):
    """Compare the costs along random changes that stay lawful, and at the unlawful ones beside them."""
    rng, seen = random.Random(0), set()
    for _ in range(steps):
        variable = rng.choice(model.variables)
        trial = values | {variable.name: variable.shown(rng.randrange(len(variable.domain)))}
        cost = by_statement(evaluate, data, trial)
        assert float(model.cost(trial)) == cost
        seen.add(cost)
        values = values if cost == math.inf else trial
    assert math.inf in seen and len(seen) > 2


def all_at(model, value):
    return {variable.name: value for variable in model.variables}


def test_the_reader_of_inrc2_joins_the_weeks():
    assert (TOY.days, TOY.shifts["Late"], TOY.banned["Late"]) == (14, (3, 4), ["Early"])
    assert TOY.cover[10, "Late", "Nurse"] == (1, 2)
    assert TOY.nurses["bo"] == (
        ((4, 6), (2, 4), (3, 4), 1, False),
        ["Nurse"],
        (0, 0, "off", 0, 0, 1),
        {(5, "Late"), (12, "Late")},
    )
    assert TOY.nurses["ann"].unwanted == {(1, "Early"), (1, "Late"), (8, "Early"), (8, "Late")}
    with pytest.raises(ValueError, match="no section NURSE_HISTORY"):
        inrc2.read(SCENARIO, WEEK, WEEK)


def test_the_model_of_inrc2_costs_what_the_statement_says():
    model = inrc2.build(TOY)
    start = all_at(model, "off") | dict.fromkeys(["duty[bo,3]", "duty[bo,10]"], "Late-Nurse")
    walk(model, inrc2.evaluate, TOY, start, 400)


@needs_inrc2
def test_the_published_roster_of_inrc2_costs_what_the_official_validator_says():
    folder = instances.DATA / "inrc2" / "n005w4"
    files = ["Sc-n005w4", "H0-n005w4-0", *(f"WD-n005w4-{week}" for week in (1, 2, 3, 3))]
    ward = inrc2.read(*((folder / f"{file}.txt").read_text() for file in files))
    weeks = sorted((folder / "Solution_H_0-WD_1-2-3-3").glob("Sol-*"))
    duties = inrc2.read_roster(*(week.read_text() for week in weeks))
    model = inrc2.build(ward)
    values = all_at(model, "off") | {name(("duty", *key)): duty for key, duty in duties.items()}
    assert by_statement(inrc2.evaluate, ward, values) == model.cost(values) == 1695


@needs_inrc2
def test_each_instance_of_inrc2_has_the_size_in_its_name():
    cases = {member: case for member in tier.MEMBERS if (case := tier.find(member)).family == "inrc2"}
    wards = [case.read(*((instances.DATA / f).read_text() for f in case.files)) for case in cases.values()]
    assert [f"roster n{len(ward.nurses):03}w{ward.days // 7}" for ward in wards] == list(cases)


@pytest.fixture(scope="module")
def best():
    return rosters.build(WARD).solve()


@pytest.mark.parametrize("wording", [one for one in tier.WORDINGS if one not in ("binary", "cpmpy")])
def test_a_wording_costs_what_the_statement_says(wording, best):
    build, evaluate = tier.WORDINGS[wording]
    model, values = build(WARD), dict(best.values)
    assert by_statement(evaluate, WARD, values) - best.cost in ((0, 1) if wording == "wish" else (0,))
    walk(model, evaluate, WARD, values, 100)


def test_the_binary_wording_forbids_two_shifts_on_a_day(best):
    model, values = wordings.binary(WARD), as_bits(best.values)
    assert by_statement(wordings.evaluate_binary, WARD, values) == model.cost(values) == best.cost
    values |= {"on[n0,0,E]": 1, "on[n0,0,L]": 1}
    assert by_statement(wordings.evaluate_binary, WARD, values) == model.cost(values) == math.inf


def test_the_binary_wording_costs_what_the_statement_says(best):
    model = wordings.binary(WARD)
    plain = SimpleNamespace(variables=rosters.build(WARD).variables, cost=lambda v: model.cost(as_bits(v)))
    walk(plain, nurses.evaluate, WARD, dict(best.values), 60)


def as_bits(values):
    return {
        f"on{key.removeprefix('shift')[:-1]},{kind}]": int(shift == kind)
        for key, shift in values.items()
        for kind in "ELN"
    }


def test_the_automaton_accepts_exactly_the_lawful_runs():
    """Without totals to meet, a walk reaches runs of all lengths, also at the ends."""
    free = {"minTotalMinutes": 0, "maxTotalMinutes": 10**5, "maxWeekends": 2, "minConsecutiveShifts": 3}
    data = WARD | {"staffs": [WARD["staffs"][0] | free]}
    model = wordings.with_automata(data)
    walk(model, nurses.evaluate, data, all_at(model, "off"), 500)


def test_the_model_of_cpmpy_is_judged_and_has_a_bound(tmp_path, best):
    pytest.importorskip("cpmpy")
    write_ward(tmp_path)
    run = worker.measure(ours, Task(Instance("roster nurses7-cpmpy"), OURS, 0.5, tmp_path))
    assert run.bound <= best.cost <= run.cost <= run.trace[-1][1]


def test_the_duties_on_call_cost_what_the_statement_says():
    doctors = [one for one in on_call.generate() if one.name in ("S0", "S8", "J0", "J12")]
    for by_extremes in (False, True):
        model = on_call.build(doctors, by_extremes)
        walk(model, on_call.evaluate, doctors, all_at(model, "off"), 12)


def test_the_ways_of_the_shop_cost_what_the_statement_says():
    rng, legal = random.Random(0), retail.legal_days()
    by_slots, by_shifts = [retail.by_runs(1), retail.by_automaton(1)], retail.by_shifts(1)
    seen = set()
    for trial in range(6):
        week = rng.sample(legal, worked := 4 + trial % 3) + [legal[0]] * (7 - worked)
        if spoilt := trial >= 3:
            week[0] = week[0].replace(*rng.choice([("w-", "wb"), ("bb", "bw"), ("bb", "--"), ("www", "w-w")]))
        slots = {
            name(("plan", 0, day, slot)): letter
            for day, letters in enumerate(week)
            for slot, letter in enumerate(letters)
        }
        seen.add(cost := by_statement(retail.evaluate_slots, 1, slots))
        assert [model.cost(slots) for model in by_slots] == [cost, cost]
        assert spoilt or by_shifts.cost(week) == cost
    assert math.inf in seen and len(seen) > 2


def test_the_year_costs_what_the_statement_says():
    model = year.build(2)
    cycle = ["early", "late", "early", "late", "late", "late", "off", "early", "off", "off"]
    walk(model, year.evaluate, 2, {one.name: cycle[at % 10] for at, one in enumerate(model.variables)}, 20)


def write_ward(folder):
    (folder / "nurse_rostering").mkdir()
    (folder / "nurse_rostering" / "NurseRostering-07.json").write_text(json.dumps(WARD))


def test_the_command_runs_a_wording_of_any_instance(tmp_path, best, monkeypatch):
    monkeypatch.setattr(gaps, "draw", lambda *_: None)
    write_ward(tmp_path)
    arguments = ["--solvers", "tb2lp", "--seed", "3", "--data", str(tmp_path), "--out", str(tmp_path)]
    assert main(["gaps", "roster nurses7-cfn", *arguments]) == 0
    assert f"| roster nurses7-cfn | - | **{best.cost}**" in (tmp_path / "report.md").read_text()
    assert main(["gaps", "roster nurses7-prose", *arguments]) == 2


def test_a_solution_that_the_evaluator_forbids_is_an_error(tmp_path, monkeypatch):
    write_ward(tmp_path)
    monkeypatch.setitem(tier.WORDINGS, "plain", (rosters.build, lambda *_: math.inf))
    assert worker.measure(ours, Task(Instance("roster nurses7"), OURS, 3, tmp_path)).status == "error"


@pytest.mark.parametrize("step", ["add_array", "solve"])
def test_a_model_that_is_too_large_has_no_solution(step, tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise tb2lp.LimitError("too large")

    write_ward(tmp_path)
    monkeypatch.setattr(tb2lp.Model, step, refuse)
    run = worker.measure(ours, Task(Instance("roster nurses7"), OURS, 3, tmp_path))
    assert (run.status, run.cost, run.note) == ("unknown", None, "refused: too large")


def test_without_a_best_known_cost_only_a_solution_counts():
    found = Run("roster year", 0, "tb2lp", 30, "feasible", 40, 0)
    assert (gaps.cost_gap(found.member, 40), gaps.cost_gap(found.member, None)) == (0, 1)
    assert gaps.bound_gap(found) is None


def test_what_a_command_or_a_peer_cannot_take_is_refused():
    with pytest.raises(BenchmarkError, match="names no roster; choose from n005w4"):
        instances.load(Instance("roster ward"))
    with pytest.raises(Unsupported):
        Task(Instance("roster on_call-spread"), Setup("highs", "highs"), 1).model()
