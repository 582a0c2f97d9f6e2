"""The files and flags that go to Toulbar2's own reader and search."""

import io
import lzma
import math
import sys
from pathlib import Path

import pytest

from tests.cli.problems import CLAUSES_WCNF, costs, network, save, write_hard_clauses


def test_clauses_are_solved_shown_and_written_whatever_the_path_says(command):
    Path("a.lp.d").mkdir()
    Path("a.lp.d/C.WCNF.xz").write_bytes(lzma.compress(CLAUSES_WCNF.encode("utf-16")))
    outcome = command("a.lp.d/C.WCNF.xz", "-s", "-w")
    assert outcome.line("Optimum").startswith("Optimum: 4 in")
    assert " 0 0" in outcome.lines
    assert outcome.lines[-1] == "end."
    assert Path("sol").read_text() == "0 0\n"


def test_restrictions_apply_to_standard_input(command, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CLAUSES_WCNF.encode())))
    report = command("--stdin=wcnf", "-x=,0=1", "--json").json
    assert (report["status"], report["cost"], report["solution"]) == ("optimal", 6, [1, 1])


def test_enumerating_a_maximisation_reports_its_best_above_the_bound(command):
    text = "Maximize\n obj: 1.5 x + 2.5 y\nSubject To\n c: x + y <= 1\nBinary\n x y\nEnd\n"
    report = command(save("m.lp", text), "-a", "-ub=1", "--json").json
    assert (report["cost"], report["solution"], report["solution_count"]) == (2.5, [0, 1], 2)


def test_evidence_beside_a_network_is_applied(command):
    save("n.uai.evid", "1\n0 0\n")
    report = command(save("n.uai", "MARKOV\n2\n2 2\n1\n2 0 1\n4\n0.1 0.2 0.6 0.1\n"), "--json").json
    assert report["solution"] == [0, 1]
    assert report["cost"] == pytest.approx(1e7 * math.log(0.6 / 0.2), abs=2)


@pytest.mark.parametrize(
    ("name", "text"), [("cut.uai", "MARKOV\n3\n2 2 2\n9\n2 0 1\n"), ("w.wcnf", "-1 1 0")]
)
def test_a_file_that_the_reader_fails_on_gets_an_error_with_its_name(command, name, text):
    outcome = command(save(name, text), "--json")
    assert (outcome.status, outcome.out) == (2, "")
    assert outcome.err.startswith(f"{name}: Toulbar2 cannot read this file")


def test_a_time_limit_claims_neither_an_optimum_nor_infeasibility(command):
    assert command(write_hard_clauses("h.cnf"), "-timer=0.8", "--json").json["status"] in (
        "feasible",
        "unknown",
    )


def test_diverse_solutions_of_tables_differ_as_asked(command):
    model = network(2, functions=False)
    model.write("t.wcsp")
    assert command("t.wcsp", "-a=2", "-div=4", "-w").status == 0
    first, second = (tuple(map(int, line.split())) for line in Path("sol").read_text().splitlines())
    table = costs(model)
    far = [cost for x, cost in table.items() if sum(a != b for a, b in zip(x, first, strict=True)) >= 4]
    assert (table[first], table[second]) == (min(table.values()), min(far))


def test_a_forest_of_clusters_is_searched(command):
    """Two unconnected pairs, whose best tuples cost 1 and 2."""
    save("t.wcsp", "t 4 2 2 99\n2 2 2 2\n2 0 1 5 1\n1 0 1\n2 2 3 5 1\n0 1 2\n")
    report = command("t.wcsp", save("t.cov", "0 -1 0 1\n1 -1 2 3\n"), "--json").json
    assert (report["cost"], report["solution"]) == (3, [1, 0, 0, 1])
