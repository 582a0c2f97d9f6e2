"""CBC and GLPK find the optimum of the .lp and .mps files."""

import random
import re
import shutil
import subprocess

import pytest

from tests.differential.models import MODEST, small_model
from tests.functions.oracles import enumerated_optimum


def by_cbc(path, report):
    subprocess.run(["cbc", path, "solve", "solution", report], check=True, capture_output=True)
    found = re.match(r"Optimal - objective value (\S+)", report.read_text())
    return found and float(found[1])


def by_glpk(path, report):
    kind = "--freemps" if path.suffix == ".mps" else "--lp"
    subprocess.run(["glpsol", kind, path, "-o", report], check=True, capture_output=True)
    found = re.search(r"Status: +INTEGER OPTIMAL\nObjective: +cost = (\S+)", report.read_text())
    return found and float(found[1])


@pytest.mark.parametrize(("program", "solve"), [("cbc", by_cbc), ("glpsol", by_glpk)])
@pytest.mark.parametrize("extension", ["lp", "mps"])
def test_another_reader_finds_the_optimum(program, solve, extension, tmp_path):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    path = tmp_path / f"model.{extension}"
    for seed in range(20):
        rng = random.Random(seed)
        model = small_model(rng, rng.choice(MODEST))
        model.maximize = seed % 2 == 1
        model.write(path)
        if (expected := enumerated_optimum(model)) is not None:
            expected = pytest.approx(
                -expected if model.maximize and extension == "mps" else expected, abs=1e-5
            )
        assert solve(path, tmp_path / f"report{seed}") == expected, seed
