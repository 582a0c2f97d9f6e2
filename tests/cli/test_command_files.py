"""The command on toulbar2's other files: it gives the exact optimum, or says where a file is at fault."""

import itertools
import math
import random
import re
from decimal import Decimal
from pathlib import Path

import pytest

import tb2lp
from tests.cli.problems import costs, network, save
from tests.search.test_diverse_solutions import check_greedy

MARKOV = "MARKOV\n2\n2 2\n2\n1 0\n1 1\n2 0.9 0.1\n2 0.2 0.8\n"


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("p.wcnf", "p wcnf 1 2 10\n0.6 1 0\n0.8 -1 0\n", "p.wcnf:2: weights and literals are integers"),
        ("p.wcnf", "c new form\nh 1 2 0\n1.5 -1 0\n", "p.wcnf:3: weights"),
        ("p.wcnf", "p wcnf 1 2\n1e3 1 0\n5 -1 0\n", "p.wcnf:2: weights"),
        ("p.wcnf", "p wcnf 1 1 9.5\n3 1 0\n", "p.wcnf:1: weights"),
        ("p.wcnf", f"p wcnf 1 2\n1 1 0\n{2**64} -1 0\n", "p.wcnf:3: a soft weight is below"),
        ("p.wcnf", "p wcnf 2 2\n1 -1 0\n-3 1 2 0\n", "p.wcnf:3: a weight must not be negative"),
        ("p.wcnf", "p wcnf 2 1\n-3 1 2 0\n", "p.wcnf:2: a weight must not"),
        ("p.wcnf", "".join(f"{4 * 10**16} {at} 0\n" for at in (1, -1, 2, -2)), "cannot count further"),
        ("p.cnf", "p cnf 1 1\n1 0\n-1 0\n", "clauses too small"),
        ("p.cnf", "p cnf 2 3\n1 0\n2 0\n", "ends before its last clause"),
        ("p.cnf", "p cnf 2 1\n1 2", "ends before its last clause"),
        ("p.opb", "* 0.5\nmin: +0.6 x1 +0.8 x2 ;\n+1 x1 +1 x2 >= 1 ;\n", "p.opb:2: coefficients and weights"),
        ("p.opb", "min: +1 x1 ;\n+1 x1 +1 x2 >=1.5;\n", "p.opb:2: coefficients"),
        ("p.wbo", "soft: 9 ;\n[2.5] +1 x1 >= 1 ;\n", "p.wbo:2: coefficients"),
        ("p.qpbo", "2 2\n1 1 1\n1 3 1\n", "p.qpbo:3: a variable is 3"),
        ("p.qpbo", "2 2\n1 1 1\n", "the file ends"),
        ("p.qpbo", "2 1\n1 1 one\n", "p.qpbo:2: "),
    ],
)
def test_what_toulbar2_would_misread_is_refused_with_its_line(command, name, text, message):
    outcome = command(save(name, text))
    assert (outcome.status, message in outcome.err) == (2, True), outcome.err


@pytest.mark.parametrize(
    ("name", "text", "optimum"),
    [
        ("p.wcnf", "p wcnf 1 2 10\n6.0 1 0\nc a comment\n8.00 -1 0\n", 6),
        ("p.wcnf", f"p wcnf 1 3 {2**64}\n{2**64} -1 0\n{2**64} -1 0\n7 1 0\n", 7),
        ("p.wcnf", "h 1 0 c a note\n3 -1 0\n", 3),
        ("p.cnf", "p cnf 1 2\n1 0\n-1 0\nEND\n", 1),
        ("p.opb", "min: +2 x1 ;\n+1 x1 >= 1 ; * ratio 0.5\n", 2),
        ("p.cnf", "c SATLIB's ending\np cnf 2 2\n1 2 0\nc a comment\n-1 0\n%\n0\n", 0),
    ],
)
def test_unusual_clause_files_are_solved(command, name, text, optimum):
    assert command(save(name, text), "--json").json["cost"] == optimum


@pytest.mark.parametrize(
    ("spins", "sign", "unit"),
    [(False, 1, "0.5"), (True, 1, "0.001"), (False, -1, "0.01"), (True, -1, "1"), (False, 1, "1e-9")],
)
def test_a_qpbo_file_keeps_its_decimals(command, spins, sign, unit):
    rng = random.Random(unit)
    entries = [(rng.randint(1, 4), rng.randint(1, 4), rng.randint(-9, 9) * Decimal(unit)) for _ in range(9)]
    save(
        "p.qpbo",
        f"{-4 if spins else 4} {sign * 9}\n" + "".join(f"{i} {j} {cost}\n" for i, j, cost in entries),
    )

    def objective(positions):
        x = [0, *(1 - 2 * at if spins else at for at in positions)]
        return sum(cost * x[i] * (1 if i == j else 3 * x[j]) for i, j, cost in entries)

    optimum = sign * min(sign * objective(one) for one in itertools.product(range(2), repeat=4))
    outcome = command("p.qpbo", "-qpmult=3", "-w")
    assert Decimal(outcome.line("Optimum:").split()[1]) == optimum
    assert objective(map(int, Path("sol").read_text().split())) == optimum


def test_evidence_whose_count_is_zero_is_none(command):
    save("p.uai", MARKOV)
    assert command("p.uai", save("e.evid", "0\n0 1\n"), "--json").json["solution"] == [0, 1]
    assert command("p.uai", save("e.evid", "1\n0 1\n"), "--json").json["solution"] == [1, 1]


@pytest.mark.parametrize("form", [1, 2, 3])
@pytest.mark.parametrize(("writer", "reader"), [((), ()), (("-i",), ()), ((), ("-i",))])
def test_every_solution_file_reads_back(command, form, writer, reader):
    model = tb2lp.Model()
    names = ["day 0", "a=b", "#hidden", "tab\there", "day 1"][: 2 if writer else 5]
    for number, name in enumerate(names):
        variable = model.add_variable(name, ["late", "late shift", "x=1 y", "é"])
        model.add_table([variable], [1 if at == (number + 1) % 4 else 5 for at in range(4)])
    model.write("p.cfn")
    command("p.cfn", *writer, "-w=first.sol", f"-w={form}")
    outcome = command("p.cfn", "first.sol", *reader)
    assert outcome.line(" Input solution cost:").split()[3] == str(len(names))


@pytest.mark.parametrize("form", [1, 2, 3, 4])
def test_saving_says_what_it_saved(command, form):
    model = network(0, functions=False, variables=8)
    model.write("p.wcsp")
    outcome = command("p.wcsp", f"-z={form}")
    name = "problem.cfn" if form > 2 else "problem.wcsp"
    assert outcome.lines[-2].startswith("Problem saved")
    assert outcome.lines[-2].endswith(f" in {name}.")
    assert "No solution" not in outcome.out
    assert tb2lp.read(name).solve().cost == model.solve().cost


@pytest.mark.parametrize("functions", [False, True])
def test_the_lines_that_scripts_read_have_toulbar2s_words(command, functions):
    model = network(0, functions=functions)
    model.bound = 500
    model.write("p.wcsp")
    outcome, optimum = command("p.wcsp"), min(costs(model).values())
    pattern = (
        r"Preprocessing time: [\d.]+ seconds\.\n"
        r"Initial lower and upper bounds: \[(\d+), 500\] [\d.]+%\nNew solution"
    )
    assert int(re.search(pattern, outcome.out)[1]) <= optimum
    words = outcome.line("Optimum:").split()
    assert (words[8], words[10:14], words[15]) == ("(", ["removals", "by", "DEE)", "and"], "seconds.")
    assert math.isfinite(float(words[14]))
    assert "DEE" not in command("p.wcsp", "-dee:").out


@pytest.mark.parametrize("flags", [["-i"], ["-pils"], ["-i", "-vns"], ["-i", "--consistency=gac"]])
def test_with_global_functions_the_search_starts_from_the_local_search(command, flags):
    model = network(1, functions=True)
    model.write("p.wcsp")
    outcome, optimum = command("p.wcsp", *flags), min(costs(model).values())
    assert outcome.line("New solution").startswith(f"New solution: {optimum} (0 backtracks, 0 nodes")
    assert outcome.line("Optimum:").split()[1] == str(optimum)


@pytest.mark.parametrize("functions", [False, True])
def test_neighbourhood_search_goes_on_to_the_optimum(command, functions):
    improvements = 0
    for seed in range(3):
        model = network(seed, functions=functions, variables=24, values=4, density=0.3)
        model.write("p.wcsp")
        outcome = command("p.wcsp", "-vns")
        improvements += outcome.out.count("New solution") - 1
        assert outcome.line("Optimum:").split()[1] == str(model.solve().cost)
    assert improvements > 0
    assert command("p.wcsp", "-vns", "-bt=2").line("Primal bound:")


@pytest.mark.parametrize("functions", [False, True])
def test_diverse_solutions(command, functions):
    model = network(1, functions=functions)
    model.write("p.wcsp")
    outcome = command("p.wcsp", "-div=2", "-a=3", "-w")
    found = [tuple(map(int, line.split())) for line in Path("sol").read_text().splitlines()]
    printed = [int(line.split()[1]) for line in outcome.lines if line.startswith("Optimum:")]
    assert len(found) == 3
    check_greedy(model, zip(found, printed, strict=True), 2, exhausted=False)
