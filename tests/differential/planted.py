"""Plants faults in a scratch copy of the tree, and shows that the differential tester catches each.

A fault counts as caught when the tester saves a failure that the sound build then solves rightly.
Needs cmake, pybind11 and a C++ compiler: python -m tests.differential.planted
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
TESTER = "tests.differential"


class Fault(NamedTuple):
    name: str
    file: str
    sound: str
    faulty: str
    tests: str = ""
    """The random tests that must fail instead, for a fault on a way in that the tester does not take."""

    def planted_in(self, source):
        if source.count(self.sound) != 1:
            raise LookupError(f"{self.file} no longer holds exactly one {self.sound!r}; update {__file__}")
        return source.replace(self.sound, self.faulty)


FAULTS = (
    Fault(
        "a bound rounded up past a whole number",
        "cpp/lp/certificate.hpp",
        "-(-scaled >> shift_)",
        "(scaled >> shift_) + 1",
    ),
    Fault(
        "a literal ruled out whose price only nearly closes the gap",
        "cpp/learning/optimiser.cpp",
        "bound_ + own.price < cutoff_",
        "bound_ + own.price + 1 < cutoff_",
    ),
    Fault(
        "a weighted sum of literals that asks for one unit too many",
        "cpp/learning/formula.cpp",
        ".need = units}",
        ".need = units + 1}",
    ),
    Fault(
        "a reduced cost rounded up",
        "cpp/lp/certificate.hpp",
        "(reduced_[column] + allowance_) >> shift_",
        "-(-reduced_[column] >> shift_)",
    ),
    Fault(
        "one restore in sixteen missed",
        "cpp/propagation/trail.hpp",
        "*entries_.back().place = entries_.back().before;",
        "if (entries_.size() % 16 != 0) *entries_.back().place = entries_.back().before;",
    ),
    Fault(
        "a proposal taken at less than its cost",
        "cpp/search/scheduler.cpp",
        "judge_->cost(proposal->tuple, odds_.primalWork);",
        "std::max<Cost>(0, judge_->cost(proposal->tuple, odds_.primalWork) - 1);",
    ),
    Fault(
        "a solution one above the bound taken as a proof",
        "cpp/search/search.cpp",
        "board_.bound() < cutoff_",
        "board_.bound() + 1 < cutoff_",
    ),
    Fault(
        "merged rows whose ranges cross count twice what every tuple pays",
        "cpp/linear/priced_sums.cpp",
        "constant = std::min(kInfinity, constant + least);",
        "constant = std::min(kInfinity, constant + (2 * least));",
    ),
    Fault(
        "presolve raises a coefficient by one too much",
        "cpp/linear/presolve.cpp",
        "floor = most(own) - excess;",
        "floor = most(own) - excess + 1;",
    ),
    Fault(
        "a diagram drops the paths that just meet a row's bound",
        "cpp/blocks/products.cpp",
        "least > ceiling_ ||",
        "least >= ceiling_ ||",
    ),
    Fault(
        "a diagram keeps any run of an automaton, not the cheapest",
        "cpp/linear/automaton.cpp",
        "std::ranges::sort(next);",
        "std::ranges::sort(next, {}, &Front::value_type::first);",
    ),
    Fault(
        "the columns' bound takes a link's side one too low",
        "cpp/hulls/path_certificate.cpp",
        "(multiplier > 0 ? sum.upper : sum.lower)",
        "(multiplier > 0 ? sum.upper - 1 : sum.lower)",
    ),
    Fault(
        "an assignment spreads a choice's cost and keeps it too",
        "cpp/assignment/quadratic_assignment.cpp",
        "singles_[choice] -= share * (size() - 1);",
        "singles_[choice] -= share * (size() - 2);",
    ),
    Fault(
        "a cluster counts costs that another has counted",
        "cpp/clusters/cluster_bound.cpp",
        "sum_ += proof.bound - proved;",
        "sum_ += proof.bound;",
    ),
    Fault(
        "a soft sum pays on an arc and keeps the excess too",
        "cpp/blocks/products.cpp",
        "sum -= over;",
        "sum -= over / 2;",
    ),
    Fault(
        "an automaton's states keep the cost that the arc has taken",
        "cpp/blocks/products.cpp",
        "{state, cost - least}",
        "{state, cost}",
    ),
    Fault(
        "values that a sum tells apart share their arcs",
        "cpp/blocks/diagram.cpp",
        "{rule, coefficient}",
        "{rule, coefficient > 0}",
    ),
    Fault(
        "the total's band begins one count too high",
        "cpp/blocks/diagram.cpp",
        "first - (most - reached), 0",
        "first + 1 - (most - reached), 0",
    ),
    Fault(
        "the total's price is read one count too high",
        "cpp/blocks/diagram.cpp",
        "(bands_.back().low + lane)",
        "(bands_.back().low + lane + 1)",
    ),
    Fault(
        "a soft link is priced as if it were hard",
        "cpp/hulls/path_certificate.cpp",
        "(Wide{price} << shift_) - magnitude(multiplier)",
        "(Wide{price} << shift_) - (magnitude(multiplier) / 2)",
    ),
    Fault(
        "a value's share of a path's excess is all of it",
        "cpp/hulls/path_certificate.cpp",
        "split_[column] = least[choice]",
        "split_[column] = through[choice]",
    ),
    Fault(
        "a table's steps are each charged from zero",
        "cpp/blocks/table_rows.cpp",
        "kMaxCost : level - paid",
        "kMaxCost : level",
    ),
    Fault(
        "a rule that is left out is charged in full",
        "cpp/blocks/decomposition.cpp",
        "Wide{std::min<Cost>(0, form.costs[column])}",
        "Wide{form.costs[column]}",
    ),
    Fault(
        "refining leaves the arcs of the diagram before",
        "cpp/blocks/decomposition.cpp",
        "diagram.finish();",
        "if (block > 0) diagram.finish();",
    ),
    Fault(
        "a wide column keeps its coefficient for its whole range",
        "cpp/blocks/decomposition.cpp",
        "coefficient *= form.uppers[column];",
        "coefficient *= (form.uppers[column] + 1) / 2;",
    ),
    Fault(
        "a small column, as a variable, adds one unit too many",
        "cpp/structure/recognition.cpp",
        "value * coefficient",
        "(value + 1) * coefficient",
    ),
    Fault(
        "the costs' step overlooks the tables",
        "cpp/structure/recognition.cpp",
        "std::ranges::for_each(table.cells, divide);",
        "divide(table.cells[0]);",
    ),
    Fault(
        "the cutoff falls by a whole step",
        "cpp/search/search.cpp",
        "cutoff - ((cutoff - 1) % step)",
        "cutoff - (step - 1)",
    ),
    Fault(
        "without an LP, the hulls remove a value one below the cutoff",
        "cpp/propagation/hull_consistency.cpp",
        "boundWith(column) >= cutoff",
        "boundWith(column) + 1 >= cutoff",
    ),
    Fault(
        "the hull engine counts the constant twice",
        "cpp/hulls/hull_engine.cpp",
        "clampCost(base() + certificate.bound())",
        "clampCost(base() + decomposition_.constant + certificate.bound())",
    ),
    Fault(
        "a sum that allows two members makes a choice",
        "python/tb2lp/plan/choices.py",
        "goal.lower == least + len(kinds) - 1",
        "goal.lower in (least + len(kinds) - 1, least + len(kinds) - 2)",
    ),
    Fault(
        "a choice forgets what its members add when off",
        "python/tb2lp/plan/choices.py",
        "constant += both[1 - member.on]",
        "constant += min(both)",
    ),
    Fault(
        "huge costs are shifted out of range",
        "cpp/hulls/path_certificate.cpp",
        "std::clamp(safe, 0, kFinestShift)",
        "kFinestShift",
    ),
    Fault(
        "the translation keeps one of the clauses that it merges",
        "python/tb2lp/translation/program.py",
        "(Domain.union(theirs), own)",
        "(theirs[0], own)",
        "tests/ways_in/test_rosters.py",
    ),
    Fault(
        "the translation balances two slacks at the wrong price",
        "python/tb2lp/translation/slacks.py",
        "(shortage, rebate)",
        "(shortage, price)",
        "tests/ways_in/test_rosters.py",
    ),
)


class Scratch:
    """A copy of the tree with its own build."""

    def __init__(self, folder):
        self.folder = folder
        for name in ("cpp", "python", "tests", "benchmarks"):
            shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("*.so", "__pycache__"))
        for name in ("CMakeLists.txt", "pyproject.toml"):
            shutil.copy(ROOT / name, folder)
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        self._environment = os.environ | {"PYTHONPATH": str(folder / "python"), "PATH": path}
        pybind11 = self.run(sys.executable, "-m", "pybind11", "--cmakedir").stdout.strip()
        definitions = (
            "CMAKE_CXX_FLAGS=-O1",
            "TB2LP_TESTING=ON",
            f"Python_EXECUTABLE={sys.executable}",
            f"pybind11_DIR={pybind11}",
        )
        self.run("cmake", "-B", "build", *(f"-D{one}" for one in definitions))

    def run(self, *command, check=True):
        done = subprocess.run(command, cwd=self.folder, env=self._environment, capture_output=True, text=True)
        if check and done.returncode:
            sys.exit(f"{' '.join(command)} failed:\n{done.stdout}{done.stderr}")
        return done

    def build(self):
        """Return the compiled module of the sources as they stand."""
        self.run("cmake", "--build", "build", "--parallel", str(len(os.sched_getaffinity(0))))
        (module,) = self.folder.glob("build/_core*.so")
        return module.name, module.read_bytes()

    def test(self, module, *arguments):
        """Run a Python module on a compiled core."""
        name, content = module
        (self.folder / "python/tb2lp" / name).write_bytes(content)
        loaded = self.run(sys.executable, "-c", "from tb2lp._loader import core; print(core.__file__)").stdout
        if not loaded.startswith(str(self.folder)):
            sys.exit(f"an editable installation hides the scratch copy: Python loads {loaded}")
        return self.run(sys.executable, "-m", *arguments, check=False)


def catches(scratch, sound, fault, models):
    source, output = scratch.folder / fault.file, Path(tempfile.mkdtemp(dir=scratch.folder))
    original = source.read_text()
    source.write_text(fault.planted_in(original))
    tester = (
        TESTER,
        f"--models={models}",
        "--failures=2",
        "--patience=10",
        "--shrink=2",
        f"--output={output}",
    )
    pytest = ("pytest", "-x", "--tb=line", fault.tests)
    run = scratch.test(scratch.build(), *(pytest if fault.tests else tester))
    source.write_text(original)
    checks = [pytest] if fault.tests else [(TESTER, f"--replay={file}") for file in output.glob("*.pickle")]
    caught = run.returncode == 1 and any(scratch.test(sound, *check).returncode == 0 for check in checks)
    print(f"{'caught' if caught else 'MISSED'}: {fault.name}\n{run.stdout}{run.stderr}", flush=True)
    return caught


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", type=int, default=5000, help="most models for each fault")
    parser.add_argument("--only", default="", help="words that a fault's name must hold")
    arguments = parser.parse_args()
    models, faults = arguments.models, [fault for fault in FAULTS if arguments.only in fault.name]
    if not faults:
        parser.error(f"no fault's name holds {arguments.only!r}")
    for fault in FAULTS:
        fault.planted_in((ROOT / fault.file).read_text())
    with tempfile.TemporaryDirectory() as folder:
        scratch = Scratch(Path(folder).resolve())
        sound = scratch.build()
        missed = [fault for fault in faults if not catches(scratch, sound, fault, models)]
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
