"""Written files keep the model's solutions and names, and Toulbar2 reads them."""

import gzip
import json
import math
import random
import stat
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import tb2lp
from tb2lp.formats.atomic import replace_atomically
from tests.formats.files import KEYWORD_CASES, costs, keyword_files, parse, solution_costs
from tests.functions.oracles import enumerated_optimum
from tests.functions.samples import KINDS, random_network

STORED = Path(__file__).parent / "stored"
AWKWARD = ['say "hi"', "a b", "[x]", "{k: v,}", "12", "-1", "# no", "a//b", "back\\u0041", "é\n😀\xa0", "inf"]

STOCK_OPTIMA = """
import os, sys, pytoulbar2
for path in sys.argv[1:]:
    if os.fork() == 0:  # It can crash on a second model in one process.
        problem = pytoulbar2.CFN(verbose=-1)
        problem.Read(path)
        print(path, int(problem.Solve()[1]), flush=True)
        os._exit(0)
    os.wait()
"""


def copy_of(model, path):
    model.write(path)
    return tb2lp.read(path)


@pytest.mark.parametrize("kind", KINDS)
def test_every_function_keeps_its_solutions_over_any_domains(kind, tmp_path):
    rng = random.Random(kind)
    for _ in range(4):
        model = random_network(rng, kind, kinds=[kind, "alldiff-var"], weights=(1, 3, math.inf), size=4)
        if rng.random() < 0.3:
            model.functions[:2] = [tb2lp.conjoin(model.functions[:2])]
        model.bound = rng.choice((None, 25))
        if kind != "wregular-signed":
            assert solution_costs(copy_of(model, tmp_path / "m.wcsp")) == solution_costs(model)
        model.add_table(model.variables[:1], {model.variables[0].domain[0]: -1.25}, default=0.5)
        if rng.random() < 0.5:
            model.maximize, model.bound = True, rng.choice((None, 5))
        assert solution_costs(copy_of(model, tmp_path / "m.cfn")) == solution_costs(model)


@pytest.mark.parametrize(("parameters", "params"), [case[:2] for case in KEYWORD_CASES])
def test_file_that_is_read_and_written_keeps_every_cost(parameters, params, tmp_path):
    model = parse(keyword_files(parameters, params)[0], "wcsp")
    for name in ("m.wcsp", "m.cfn"):
        assert costs(copy_of(model, tmp_path / name)) == costs(model)


def test_toulbar2_finds_the_same_optimum_in_written_files(tmp_path):
    kinds = ["alldiff-var", "alldiff-dec", "gcc-val", "among-linear", "same-var", "max", "wregular"]
    rng = random.Random(1)
    optima = {}
    for number, kind in enumerate(kinds * 2):
        model = random_network(rng, kind, kinds=["among-linear"], weights=(2, math.inf))
        while enumerated_optimum(model) is None:  # Toulbar2 can crash on a contradiction while it reads.
            model.functions.pop()
        model.name = AWKWARD[number % len(AWKWARD)]
        odd = model.add_variable(model.name, AWKWARD[:3])
        scope = [*model.variables[:3], odd]
        cells = math.prod(len(variable.domain) for variable in scope)
        model.add_table(scope, [rng.randint(1, 9) for _ in range(cells)], name=model.name)
        for name in (f"{number}.wcsp", f"{number}.cfn"):
            model.write(tmp_path / name)
            optima[name] = enumerated_optimum(model)
    command = [sys.executable, "-c", STOCK_OPTIMA, *optima]
    output = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert output.splitlines() == [f"{name} {optimum}" for name, optimum in optima.items()]


def test_awkward_names_come_back_whole_and_are_valid_json(tmp_path):
    model = tb2lp.Model(AWKWARD[0])
    variables = [model.add_variable(name, [*AWKWARD, ""]) for name in AWKWARD]
    for variable in variables:
        model.add_table([variable], {variable.name: 1}, name=variable.name)
    model.add(tb2lp.SoftSame(variables[:2], variables[2:4], name="[same]"))
    copy = copy_of(model, tmp_path / "m.cfn")
    assert [variable.name for variable in copy.variables] == [table.name for table in copy.tables] == AWKWARD
    assert (copy.variables[0].labels, copy.functions[0].name) == ((*AWKWARD, ""), "[same]")
    assert copy.cost(AWKWARD) == model.cost(AWKWARD)
    assert list(json.loads((tmp_path / "m.cfn").read_text())["variables"]) == AWKWARD
    assert copy.name == copy_of(model, tmp_path / "m.wcsp").name == AWKWARD[0]


@pytest.mark.parametrize("name", ["m.cfn", "m.WCSP", "m.cfn.gz", "m.wcsp.XZ", "m.json.bz2"])
def test_explicit_conjunctions_and_hard_weights_come_back_as_such(name, tmp_path):
    model = tb2lp.Model()
    x = model.add_variables("x", 4, range(3))
    model.add(tb2lp.SoftAllDifferent(x[:3]) & tb2lp.SoftAllDifferent(x[1:], weight=math.inf))
    model.add(tb2lp.SoftAmong(x, [0], 1, 2))
    copy = copy_of(model, tmp_path / name)
    assert [[part.weight for part in function.parts] for function in copy.functions] == [[1, math.inf], [1]]
    starts = {"gz": b"\x1f\x8b", "XZ": b"\xfd7z", "bz2": b"BZh", "cfn": b"{", "WCSP": b"model"}
    assert (tmp_path / name).read_bytes().startswith(starts[name.split(".")[-1]])


class Own(tb2lp.SoftAllDifferent):
    pass


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("m.cfn", lambda model, x: model.add(Own(x, name="mine")), "Own 'mine' has no keyword"),
        ("m.wcsp", lambda model, x: setattr(model, "maximize", True), "maximisation"),
        ("m.wcsp", lambda model, x: model.add_table(x[:1], [0, -1], name="gain"), "'gain'.*negative"),
        ("m.wcsp", lambda model, x: model.add(tb2lp.SoftAllDifferent(x, weight=0.5)), "salldiff.*decimal"),
        (
            "m.cfn",
            lambda model, x: model.add(tb2lp.SoftDisjunctive([model.add_variable("t", [0, 10**6])], [1])),
            "'t' needs a domain of 1000001",
        ),
        ("m.txt", lambda model, x: None, "must end in"),
    ],
)
def test_what_a_format_cannot_hold_is_refused_and_the_old_file_stays(name, change, cause, tmp_path):
    model = tb2lp.Model()
    change(model, model.add_variables("x", 2, range(2)))
    (tmp_path / name).write_text("old")
    with pytest.raises(tb2lp.FormatError, match=cause):
        model.write(tmp_path / name)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "old")]


def test_replacement_keeps_links_and_permissions_and_shows_only_at_the_end(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link.gz"
    target.write_text("old")
    target.chmod(0o640)
    link.symlink_to(target)
    with replace_atomically(link) as stream:
        stream.write("new")
        stream.flush()
        assert target.read_text() == "old"
    assert (link.is_symlink(), stat.S_IMODE(target.stat().st_mode)) == (True, 0o640)
    assert gzip.decompress(target.read_bytes()) == b"new"


@pytest.mark.parametrize("name", ["shop-0.1.cfn", "shop-0.1.wcsp"])
def test_files_of_earlier_releases_keep_their_meaning(name):
    """The files under stored/ are never written again."""
    model = tb2lp.read(STORED / name)
    assert [len(function.parts) for function in model.functions] == [2, 1, 1, 1, 1, 1]
    assert model.cost([4, 4, 3, 1]) == 1264 + (Fraction("0.25") if name.endswith("cfn") else 0)
    assert model.cost([4, 4, 2, 1]) == math.inf
    assert model.name == "the shop"
