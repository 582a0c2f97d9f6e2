"""The command on .fzn files: its flags, its output, its signals and its errors."""

import gzip
import itertools
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tb2lp import limits
from tb2lp.translation.solving import Solving
from tests.ways_in.fuzz import CORPUS, check, fuzz

SHIFTS = (Path(__file__).parent / "samples" / "shifts.fzn").read_text()
BEST = "a = 2;\nlate = false;\ncost = 7;\nalias = 1;\ngrid = array2d(1..2, 0..1, [2, 1, 4, 7]);\n----------\n"
PAIR = "var 1..3: x :: output_var;\nvar 1..3: y :: output_var;\nvar bool: hidden;\nconstraint int_lt(x, y);\n"


def cut(size=80):
    """Return a maximum cut, whose solutions come at once and whose proof does not."""
    edges = random.Random(0).sample(list(itertools.combinations(range(size), 2)), 12 * size)
    crossing = ", ".join(f"e{a}_{b}" for a, b in edges)
    return "".join(
        [
            *(f"var bool: m{at} :: output_var;\n" for at in range(size)),
            *(f"var bool: e{a}_{b};\nconstraint bool_xor(m{a}, m{b}, e{a}_{b});\n" for a, b in edges),
            f"var int: size;\nconstraint bool_lin_eq({[1] * len(edges)}, [{crossing}], size);\n",
            "solve maximize size;\n",
        ]
    )


def test_only_the_best_solution_is_printed_and_it_is_the_enumerated_one(flatzinc):
    costs = [
        ([4, -1, 2][a - 1] + 3 * (a != 2) + 2 * c, a, b, c)
        for a, b, c in itertools.product((1, 2, 3), (1, 2), (1, 2, 4))
        if len({a, b, c}) == 3
    ]
    assert min(costs) == (7, 2, 1, 4)
    outcome = flatzinc(SHIFTS.replace("[4, -1, 2]", "[4, -1, 3]"))
    assert (outcome.status, outcome.out, outcome.err) == (0, f"{BEST}==========\n", "")


@pytest.mark.parametrize("flag", ["-a", "-i"])
def test_each_better_solution_is_printed_on_request_and_a_warm_start_comes_first(flatzinc, flag):
    text = "var 1..9: x :: output_var; var 1..9: y; var 1..9: z; var 1..9: w;"
    text += "constraint fzn_all_different_int([x, y, z, w]);"
    lines = flatzinc(f"{text}solve :: warm_start([x, y, z, w], [2, 3, 4, 5]) maximize x;", flag).lines
    values = [int(line[4:-1]) for line in lines[:-1:2]]
    assert (values[0], values[-1], lines[-1]) == (2, 9, "==========")
    assert values == sorted(set(values))


@pytest.mark.parametrize(
    ("flags", "count", "complete"),
    [
        ("", 1, False),
        ("-i -f", 1, False),
        ("-a", 3, True),
        ("-n 2", 2, False),
        ("-n 5", 3, True),
        ("-n 0", 3, True),
        ("-a -p 2 -r 7", 3, True),
    ],
)
def test_solutions_of_a_satisfaction_problem_differ_in_what_they_show(flatzinc, flags, count, complete):
    *solutions, last = flatzinc(f"{PAIR}solve satisfy;", *flags.split()).out.split("----------\n")
    assert len(solutions) == len(set(solutions)) == count
    assert set(solutions) <= {f"x = {x};\ny = {y};\n" for x, y in itertools.combinations((1, 2, 3), 2)}
    assert last == "==========\n" * complete


@pytest.mark.parametrize(
    "more", ["constraint int_lt(y, x);", "var 1..0: none;", "constraint int_times(x, y, 5);"]
)
def test_no_solution(flatzinc, more):
    assert flatzinc(f"{PAIR}{more}solve satisfy;").out == "=====UNSATISFIABLE=====\n"


def test_a_model_without_variables(flatzinc):
    text = "array [1..0] of var int: none :: output_array([1..0]) = [];\nsolve satisfy;"
    assert flatzinc(text, "-a").out == "none = array1d(1..0, []);\n----------\n==========\n"


def test_statistics_give_the_objective_with_its_own_sign(flatzinc):
    lines = flatzinc(f"{PAIR}solve maximize x;", "-s").lines
    assert {"%%%mzn-stat: objective=2", "%%%mzn-stat: objectiveBound=2"} <= set(lines)
    assert lines[-1] == "%%%mzn-stat-end"


def test_the_time_limit_claims_no_proof(flatzinc):
    assert flatzinc(cut(), "-t", 1).out == "=====UNKNOWN=====\n"
    assert flatzinc(cut(), "-t", 1000).lines[-1] in ("----------", "=====UNKNOWN=====")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_search_with_whole_solutions_and_no_proof(number, tmp_path):
    (tmp_path / "cut.fzn").write_text(cut())
    words = [sys.executable, "-m", "tb2lp", "-i", "-s", tmp_path / "cut.fzn"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as child:
        first = child.stdout.readline()
        child.send_signal(number)
        solutions, _, statistics = (first + child.stdout.read()).partition("%%%")
        assert (child.wait(), child.stderr.read()) == (0, "")
    assert solutions.endswith("----------\n")
    assert solutions.count("m0 =") == solutions.count("----------")
    assert "objective=" in statistics


def test_an_unbounded_search_claims_no_proof(flatzinc):
    outcome = flatzinc("var int: x :: output_var;\nconstraint int_le(5, x);\nsolve maximize x;")
    assert outcome.lines[-1] == "----------"
    assert "not all values of x were searched" in outcome.err
    assert flatzinc("var int: x :: output_var;\nconstraint int_le(5, x);\nsolve minimize x;").lines == [
        "x = 5;",
        "----------",
        "==========",
    ]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("var float: z;", "no floats"),
        ("var 0.0..1.5: z;", "no floats"),
        ("constraint float_le(x, 2.0);", "float_le: expected a float"),
        ("constraint int_le(x, 0.5);", "no floats"),
        ("var set of 1..3: z;", "no set variables"),
        ("constraint int_le(x, z);", "int_le: z is not declared"),
        ("constraint int_le(x);", "int_le takes 2 arguments, not 1"),
        ("constraint int_tims(x, y, x);", "did you mean int_times?"),
        ("constraint gecode_circuit(1, [x, y]);", "compile the model with minizinc --solver tb2lp"),
        ("constraint bool_not(x, hidden);", "expected a Boolean"),
        ("constraint int_lin_le([1], [x, y], 2);", "the arrays differ in length"),
        ("constraint fzn_regular([x], 99999999999, 2, [1], 1, {1});", "an entry for each state and symbol"),
        ("constraint int_le(x y);", "expected ',' or ')', but found 'y'"),
        ("var 1..3: x;", "x is declared twice"),
        ("array [1..3] of int: z = [1, 2];", "z needs an array of 3 items"),
        ("array [1..2] of var int: z :: output_array([1..3]) = [x, y];", "do not have 2 places"),
        (f"array [1..{limits.MAX_VARIABLES}] of var bool: z;", f"at most {limits.MAX_VARIABLES} variables"),
        (f"int: z = {'9' * 5000};", "more than 64 bits"),
        (f"constraint int_le(x, {'[' * 5000});", f"nested more than {limits.MAX_NESTING} deep"),
        ("var int: z; constraint int_pow(2, z, x);", "an exponent can exceed"),
        ("solve satisfy; solve satisfy;", "expected nothing after the solve item"),
        ("\0", "not a text file"),
    ],
    ids=lambda text: text[:40].replace("\0", "NUL"),
)
def test_an_error_says_where_and_why(flatzinc, line, cause):
    outcome = flatzinc(f"{PAIR}{line}\nsolve satisfy;\n")
    assert (outcome.status, outcome.out) == (2, "")
    assert outcome.err.startswith("model.fzn:5: ")
    assert cause in outcome.err


def test_a_file_that_is_cut_short_is_refused(flatzinc):
    assert {flatzinc(SHIFTS[:end]).status for end in range(0, len(SHIFTS) - 2, 7)} == {2}


@pytest.mark.parametrize(
    "save",
    [lambda text: gzip.compress(text.encode()), lambda text: text.replace("\n", "\r\n").encode("utf-16")],
)
def test_a_file_reads_alike_however_it_was_saved(command, save):
    Path("model.fzn").write_bytes(save(SHIFTS.replace("[4, -1, 2]", "[4, -1, 3]")))
    assert command("model.fzn").out.startswith(BEST)


@pytest.mark.parametrize(
    "flags", ["-timer=3", "-n", "-t -5", "other.fzn", "--tables some", "--relative-gap nan"]
)
def test_a_wrong_flag_points_to_the_right_ones(flatzinc, flags):
    outcome = flatzinc(SHIFTS, *flags.split())
    assert outcome.status == 2
    assert "tb2lp model.fzn --help" in outcome.err
    assert "--time-limit MS" in flatzinc(SHIFTS, "--help").out


def test_the_progress_goes_to_standard_error(flatzinc):
    outcome = flatzinc(f"{PAIR}solve maximize x;", "-v")
    assert (outcome.status, outcome.out) == (0, "x = 2;\ny = 3;\n----------\n==========\n")
    first, *_, last = outcome.err.splitlines()
    assert "read 3 variables and 1 constraint" in first
    assert "cost 2 | bound 2 | gap 0.0%" in last


@pytest.mark.parametrize("gap", ["--absolute-gap=900", "--relative-gap=0.9"])
def test_a_gap_ends_the_search_without_a_proof(flatzinc, gap):
    assert flatzinc(cut(), gap).lines[-1] == "----------"


def test_tb2lp_s_own_flags_reach_the_search(flatzinc, monkeypatch):
    given, make = {}, Solving.__init__
    monkeypatch.setattr(
        Solving, "__init__", lambda *args, **more: (given.update(args[2]), make(*args, **more))[1]
    )
    wanted = {"consistency": "edgac", "conjoin": "none", "tables": "all", "disable": ["cuts", "hulls"]}
    flags = ["--consistency", "edgac", "--conjoin=none", "--tables", "all", "--disable", "cuts, hulls"]
    assert flatzinc(f"{PAIR}solve maximize x;", *flags).lines[-1] == "=========="
    assert {name: given[name] for name in wanted} == wanted
    assert "did you mean 'cuts'?" in flatzinc(SHIFTS, "--disable", "cut").err


def test_a_minizinc_model_is_sent_to_minizinc(command):
    assert "minizinc --solver tb2lp" in command("model.mzn").err


def test_edited_files_are_refused_with_a_line_or_solved():
    assert all(map(check, CORPUS))
    assert set(fuzz(1000, 0)) == {True, False}


def test_a_search_that_overruns_its_limit_has_printed_its_best_solution(flatzinc, monkeypatch, capfd):
    run, early = Solving.run, []

    def overrun(self):
        outcome = run(self)
        give_up = time.monotonic() + 60
        while not any(early) and time.monotonic() < give_up:
            time.sleep(0.05)
            early.append(capfd.readouterr().out)
        return outcome

    monkeypatch.setattr(Solving, "run", overrun)
    assert flatzinc(f"{PAIR}solve maximize x;", "-t", 2000).out == "==========\n"
    assert "".join(early) == "x = 2;\ny = 3;\n----------\n"
