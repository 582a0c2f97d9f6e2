import json
import shutil

import pytest

from benchmarks import challenge
from benchmarks.runner import Runner
from benchmarks.runs import Results, Run, disagreements

pytestmark = pytest.mark.skipif(shutil.which("minizinc") is None, reason="MiniZinc is not installed")


@pytest.fixture
def perform(tmp_path):
    (folder := tmp_path / "2000" / "pair").mkdir(parents=True)
    (folder / "pair.mzn").write_text(
        "int: n; var 1..n: x; var 1..n: y; constraint x < y; solve maximize x + y;"
    )
    for n in (3, 40, 500):
        (folder / f"n{n}.dzn").write_text(f"n = {n};")
    runner = Runner(Results(tmp_path / "runs.jsonl"))
    return lambda *solvers, models=("2000/pair",): challenge.perform(runner, tmp_path, models, solvers, 60, 1)


def test_the_smallest_and_the_largest_instance_are_run_and_a_maximum_is_negated(perform):
    runs = perform("tb2lp", "gecode", "highs")
    assert {(run.member, run.status, run.cost) for run in runs} == {
        ("2000/pair n3", "optimal", -5),
        ("2000/pair n500", "optimal", -999),
    }
    assert "as good as gecode on 2 of 2" in challenge.report(runs)


def test_a_solution_that_minizinc_does_not_accept_is_an_error(perform, tmp_path):
    (liar := tmp_path / "liar.sh").write_text("#!/bin/sh\nprintf 'x = 2;\\ny = 2;\\n----------\\n'\n")
    liar.chmod(0o755)
    fields = {"id": "a.liar", "name": "liar", "version": "1", "executable": str(liar), "stdFlags": ["-r"]}
    (configuration := tmp_path / "liar.msc").write_text(json.dumps(fields))
    assert {run.note for run in perform(str(configuration))} == {
        "MiniZinc does not accept its solution as data"
    }


def test_the_reference_instances_are_run_against_their_best_results(perform, monkeypatch):
    monkeypatch.setattr(challenge, "BEST", {"2000/pair/n40": -79, "2000/pair/n3": -6})
    monkeypatch.setattr(challenge, "_OPTIMA", {})
    runs = perform("tb2lp", "highs", models=["reference"])
    report = challenge.report(runs)
    assert "| 2000/pair/n40 | -79 | **-79** " in report
    assert "tb2lp reaches the best known result on 1 of 2, and proves 1 optimal." in report
    (problem,) = disagreements(runs, challenge.published(runs))
    assert "published -6" in problem


def test_only_a_named_instance_has_free_search(perform, tmp_path):
    (spy := tmp_path / "spy.sh").write_text(
        '#!/bin/sh\ncase " $* " in *" -f "*) y=3;; *) y=2;; esac\nprintf "x = 1;\\ny = $y;\\n----------\\n"\n'
    )
    spy.chmod(0o755)
    fields = {"id": "a.spy", "name": "spy", "version": "1", "executable": str(spy), "stdFlags": ["-r", "-f"]}
    (configuration := tmp_path / "spy.msc").write_text(json.dumps(fields))
    (tmp_path / "2000/pair/pair.mzn").write_text("int: n; var 1..n: x; var 1..n: y; solve minimize y;")
    runs = perform(str(configuration), models=["2000/pair", "2000/pair/n40"])
    assert [run.cost for run in runs] == [2, 2, 3]


def test_a_best_result_can_be_reached_without_a_proof():
    runs = [Run("2014/spot5/412", 1, "tb2lp", 60, "feasible", 32381, 30000)]
    assert "on 1 of 1, and proves 0 optimal" in challenge.report(runs)
    assert not disagreements(runs, challenge.published(runs))
