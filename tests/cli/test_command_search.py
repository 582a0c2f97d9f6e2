"""The command on .wcsp and .cfn files: its lines, its JSON and its files."""

import gzip
import io
import re
import sys
from pathlib import Path

import pytest

import tb2lp
from tb2lp.cli import conjoined
from tests.cli.problems import GAINS_CFN, costs, network, save, write_hard_problem

MODEL = network(1, functions=True)
COSTS = costs(MODEL)
OPTIMUM = min(COSTS.values())
WORST = max(COSTS, key=COSTS.get)


@pytest.fixture
def solve(command):
    MODEL.write("p.wcsp")
    return lambda *flags: command("p.wcsp", *flags)


def indices(text):
    return tuple(map(int, text.split()))


def test_lines_have_the_forms_of_toulbar2(solve):
    outcome = solve("-s")
    assert (outcome.status, outcome.err) == (0, "")
    assert re.fullmatch(
        rf"Optimum: {OPTIMUM} in \d+ backtracks and \d+ nodes "
        rf"\( \d+ removals by DEE\) and \d+\.\d{{3}} seconds\.",
        outcome.lines[-2],
    )
    assert outcome.lines[-1] == "end."
    assert outcome.line("Optimality gap").startswith(f"Optimality gap: [{OPTIMUM}, {OPTIMUM}] 0.000 % (")
    found = re.findall(
        r"New solution: (\d+) \(\d+ backtracks, \d+ nodes, depth \d+, [\d.]+ seconds\)\n (.*)", outcome.out
    )
    assert [int(cost) for cost, _ in found] == [COSTS[indices(values)] for _, values in found]
    assert int(found[-1][0]) == OPTIMUM
    assert "\x1b" not in outcome.out


def test_json_is_alone_on_standard_output_and_has_the_promised_keys(solve):
    outcome = solve("--json", "-s", "--explain", "-v=1")
    report = outcome.json
    assert list(report) == [
        *("status", "cost", "lower_bound", "root_lower_bound", "solution"),
        *("backtracks", "nodes", "lp_solves", "lp_seconds", "seconds"),
    ]
    assert (report["status"], report["cost"], report["lower_bound"]) == ("optimal", OPTIMUM, OPTIMUM)
    assert COSTS[tuple(report["solution"])] == OPTIMUM
    assert report["lp_solves"] > 0
    assert "SoftAllDifferent" in outcome.err


def test_json_keeps_every_digit_of_a_cost(command):
    text = GAINS_CFN.replace("3.25", "99999999999999.51")
    assert '"cost": 100000000000000.01,' in command(save("m.cfn", text), "--json").out


def test_quiet_prints_nothing(solve):
    assert solve("-v=-1").out == ""


@pytest.mark.parametrize(("form", "values"), [(1, "0 1"), (2, "lo hi"), (3, "a=lo b=hi")])
def test_each_form_of_a_solution_is_shown_written_and_read_back(command, form, values):
    outcome = command(save("m.cfn", GAINS_CFN), f"-s={form}", f"-w={form}")
    assert f" {values}" in outcome.lines
    assert outcome.line("Optimum").startswith("Optimum: 3.75 in")
    assert Path("sol").read_text() == f"{values}\n"
    checked = command("m.cfn", "-x")
    assert checked.lines[-2:] == [" Input solution cost: 3.75 (nb. of unassigned variables: 0)", "end."]


def test_precision_drops_decimal_places(command):
    outcome = command(save("m.cfn", GAINS_CFN.replace("3.25", "3.21")), "-precision=1")
    assert outcome.line("Optimum").startswith("Optimum: 3.7 in")


def test_upper_bound_is_strict_and_no_solution_empties_a_stale_file(solve):
    save("sol", "stale\n")
    assert solve(f"-ub={OPTIMUM}", "-w").line("No solution").startswith("No solution in ")
    assert Path("sol").read_text() == ""
    assert solve(save("p.ub", f"{OPTIMUM + 1}\n"), "--json").json["cost"] == OPTIMUM


def test_enumeration_shows_and_writes_each_solution_below_the_bound(solve):
    expected = {positions: cost for positions, cost in COSTS.items() if cost < OPTIMUM + 12}
    outcome = solve("-a", "-s", "-w=all.sol", f"-ub={OPTIMUM + 12}")
    shown = re.findall(r"^\d+ solution\((\d+)\):  (.*)", outcome.out, re.MULTILINE)
    assert {indices(values): int(cost) for cost, values in shown} == expected
    assert sorted(map(indices, Path("all.sol").read_text().splitlines())) == sorted(expected)
    assert outcome.line("Number") == f"Number of solutions    : =  {len(expected)}"


def test_enumeration_stops_at_its_limit(solve):
    assert solve("-a=2").line("Number") == "Number of solutions    : >=  2"


def test_restrictions_keep_only_the_values_that_they_allow(solve):
    allowed = [c for x, c in COSTS.items() if x[0] == WORST[0] and x[1] != 0 and x[2] < 2 and x[3] > 0]
    assert solve(f"-x=,0={WORST[0]},1#0,2<2,3>0", "--json").json["cost"] == min(allowed) > OPTIMUM


def test_a_first_solution_is_kept_when_the_search_stops_at_once(solve):
    best = min(COSTS, key=COSTS.get)
    start = save("start.sol", " ".join(map(str, best)))
    assert solve(start, "-bt=0", "--json").json["cost"] == OPTIMUM
    assert solve(start, "-x:", f"-w={start}", "--json").json["status"] == "infeasible"
    assert indices(Path(start).read_text()) == best


def test_a_poor_first_solution_is_improved(solve):
    outcome = solve(save("start.sol", " ".join(map(str, WORST))))
    assert outcome.line(" Input").startswith(f" Input solution cost: {COSTS[WORST]} ")
    assert outcome.line("Optimum").startswith(f"Optimum: {OPTIMUM} ")


def test_an_order_file_works_with_global_functions(solve):
    assert solve(save("p.order", "5 3 1 0 2 4\n"), "-svo", "--json").json["cost"] == OPTIMUM


@pytest.mark.parametrize(
    ("flags", "name", "kind"),
    [(["-z"], "problem.wcsp", "wcsp"), (["-z=q.cfn.gz"], "q.cfn.gz", "cfn"), (["-z=3", "-z=q"], "q", "cfn")],
)
def test_a_saved_problem_has_the_same_costs(solve, flags, name, kind):
    assert "Optimum" not in solve(*flags).out
    assert costs(tb2lp.read(name, kind)) == COSTS


def test_standard_input_may_be_compressed(command, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(GAINS_CFN.encode()))))
    assert command("--stdin=cfn", "--json").json["cost"] == 3.75


@pytest.mark.parametrize(
    ("limit", "verdict"),
    [
        ("-timer=0.5", ("Primal bound: ", "No solution found in ")),
        ("-bt=5", ("Primal bound: ", "No solution found in ")),
        ("-best=99999", "Primal bound: "),
        ("-agap=5000", "(5000,0.000e+00)-Guaranteed primal bound: "),
    ],
)
def test_a_limit_ends_with_bounds_and_claims_no_optimum(command, limit, verdict):
    outcome = command(write_hard_problem("hard.wcsp"), limit)
    assert outcome.status == 0
    assert outcome.lines[-2].startswith(verdict)
    assert "Optimum" not in outcome.out


def test_plot_is_an_image(solve):
    assert solve("--plot", "p.png").status == 0
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")


def test_scheduler_address_becomes_a_client_for_the_time_of_the_search(solve, monkeypatch):
    distributed = pytest.importorskip("distributed")
    seen = []
    backend_for = conjoined.backend_for

    def spy(model, options, start):
        seen.append((options.client, options.client.scheduler_info()["address"]))
        return backend_for(model, options, start)

    monkeypatch.setattr(conjoined, "backend_for", spy)
    with distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", protocol="tcp", dashboard_address="127.0.0.1:0"
    ) as cluster:
        assert solve("--scheduler", cluster.scheduler_address, "--json").json["cost"] == OPTIMUM
        [(client, address)] = seen
        assert (address, client.status) == (cluster.scheduler_address, "closed")
