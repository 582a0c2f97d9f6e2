"""What release 2aa65cf stored from `programs.py`, whose models have arrays and rules of the language."""

import dataclasses
import json
import lzma
import pickle
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace

import pytest

import tb2lp
from tests.cli.conftest import command  # noqa: F401
from tests.releases.store import programs

RECORDS = pickle.loads(lzma.decompress((Path(__file__).parent / "stored" / "2aa65cf.pickle.xz").read_bytes()))
SOLVED = [name for name, record in RECORDS.items() if record["meanings"]["model"][0] == "optimal"]


def opened(name):
    return SimpleNamespace(**pickle.loads(RECORDS[name]["pickle"]))


def files(*endings):
    return [(name, file) for name in RECORDS for file in RECORDS[name]["files"] if file.endswith(endings)]


def unpacked(name, file, folder):
    (folder / file).write_bytes(RECORDS[name]["files"][file])
    return folder / file


def check(model, name, source="model", **options):
    """The model has the stored optimum, and the stored cost on each sample."""
    result, (status, cost, samples) = model.solve(**options), RECORDS[name]["meanings"][source]
    assert (result.status, result.cost) == (status, cost)
    assert [(positions, model.cost_at(positions)) for positions, _ in samples] == samples


@pytest.mark.parametrize("name", RECORDS)
def test_pickles_print_as_they_did(name):
    old = opened(name)
    printed = {key: str(getattr(old, key)) for key in ("model", "result", "conflict")}
    if name in SOLVED:
        printed |= {
            "explanation": old.model.explain(old.result),
            "array": str(old.result[old.model.arrays[0]]),
        }
    assert printed == RECORDS[name]["printed"]


@pytest.mark.parametrize("name", RECORDS)
def test_a_pickled_model_has_its_costs_also_when_stored_again(name, tmp_path):
    model = opened(name).model
    check(model, name)
    check(pickle.loads(pickle.dumps(model)), name)
    model.write(tmp_path / "again.cfn")
    assert tb2lp.read(tmp_path / "again.cfn").solve().cost == opened(name).result.cost


@pytest.mark.parametrize("name", RECORDS)
def test_the_program_still_means_the_same(name):
    check(programs()[name](), name)


@pytest.mark.parametrize("name", SOLVED)
def test_pickled_results_solutions_and_options_serve_a_new_search(name):
    old = opened(name)
    model, result, array = old.model, old.result, old.model.arrays[0]
    check(
        model,
        name,
        **{field.name: getattr(old.options, field.name) for field in dataclasses.fields(old.options)},
    )
    assert model.solve(fixed=result).values == result.values
    assert old.solutions[-1][array] == result[array]
    assert [model.cost(one.values) for one in old.solutions] == [one.cost for one in old.solutions]


@pytest.mark.parametrize("name", SOLVED)
def test_a_pickled_model_takes_more_rules_as_a_new_one_does(name):
    old, costs = opened(name), []
    for model in (old.model, programs()[name]()):
        array = model.arrays[0]
        corner = array[tuple(axis[-1] for axis in array.axes)]
        assert corner is array.flat[-1]
        model.require(corner != old.result[corner.name])
        model.add_cost(tb2lp.changes(array, old.result))
        more = model.add_array("more", [array.axes[0]], range(3))
        model.prefer(tb2lp.sum(more) > 2 * len(more.flat), 5)
        costs.append(model.solve().cost)
    assert costs[0] == costs[1]
    assert (-1 if old.model.maximize else 1) * (costs[0] - old.result.cost) >= 6


def test_a_pickled_conflict_is_the_one_that_its_model_has():
    old = opened("clash")
    assert old.conflict.minimal and len(old.conflict.rules) == 5
    assert set(old.model.find_conflict().rules) == set(old.conflict.rules)


@pytest.mark.parametrize(("name", "file"), files(".cfn", ".wcsp"))
def test_a_model_file_has_its_costs_and_takes_more_rules(name, file, tmp_path):
    model = tb2lp.read(unpacked(name, file, tmp_path))
    check(model, name, file)
    model.require(model.add_variable("later", range(3)) >= 1)
    assert model.solve().cost == opened(name).result.cost


@pytest.mark.parametrize(("name", "file"), [one for one in files(".sol") if one[0] in SOLVED])
def test_a_solution_file_gives_the_first_solution(name, file, tmp_path, command):  # noqa: F811
    out = command(unpacked(name, "model.cfn", tmp_path), unpacked(name, file, tmp_path))
    assert Decimal(out.line(" Input solution cost: ").split()[3]) == opened(name).result.cost


@pytest.mark.parametrize(("name", "file"), files(".json"))
@pytest.mark.parametrize("source", ["pickle", "program"])
def test_a_checkpoint_resumes(name, file, source, tmp_path):
    model = opened(name).model if source == "pickle" else programs()[name]()
    check(model, name, checkpoint=unpacked(name, file, tmp_path))


def test_most_checkpoints_have_work_left():
    assert (
        sum(bool(json.loads(record["files"]["unfinished.json"])["open"]) for record in RECORDS.values()) >= 3
    )
