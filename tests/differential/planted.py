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


class Fault(NamedTuple):
    name: str
    file: str
    sound: str
    faulty: str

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
        "cpp/search/portfolio.cpp",
        "solution.cost = judge(solution.values);",
        "solution.cost = std::max<Cost>(0, judge(solution.values) - 1);",
    ),
    Fault(
        "a solution one above the bound taken as a proof",
        "cpp/search/search.cpp",
        "snapshot().bound < cutoff_",
        "snapshot().bound + 1 < cutoff_",
    ),
    Fault(
        "presolve merges two soft rows whose ranges cross",
        "cpp/linear/presolve.cpp",
        "low.lower <= high.upper",
        "low.lower <= high.upper + 1",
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
        "sum + least > laid.row->upper",
        "sum + least >= laid.row->upper",
    ),
    Fault(
        "a diagram keeps the last run of an automaton, not the cheapest",
        "cpp/blocks/products.cpp",
        "std::min(next[arc.head], costs[arc.tail] + arc.costs[value])",
        "costs[arc.tail] + arc.costs[value]",
    ),
    Fault(
        "the columns' bound takes a link's side one too low",
        "cpp/blocks/path_certificate.cpp",
        "base_ -= Wide{multiplier} * side;",
        "base_ -= Wide{multiplier} * (side - 1);",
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
)


class Scratch:
    """A copy of the tree with its own build."""

    def __init__(self, folder):
        self.folder = folder
        for name in ("cpp", "python", "tests", "benchmarks"):
            shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("*.so", "__pycache__"))
        shutil.copy(ROOT / "CMakeLists.txt", folder)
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
        self.run("cmake", "--build", "build", "--parallel", str(os.cpu_count()))
        (module,) = self.folder.glob("build/_core*.so")
        return module.name, module.read_bytes()

    def test(self, module, *arguments):
        """Run the tester on a compiled module."""
        name, content = module
        (self.folder / "python/tb2lp" / name).write_bytes(content)
        loaded = self.run(sys.executable, "-c", "from tb2lp._loader import core; print(core.__file__)").stdout
        if not loaded.startswith(str(self.folder)):
            sys.exit(f"an editable installation hides the scratch copy: Python loads {loaded}")
        return self.run(sys.executable, "-m", "tests.differential", *arguments, check=False)


def catches(scratch, sound, fault, models):
    source, output = scratch.folder / fault.file, Path(tempfile.mkdtemp(dir=scratch.folder))
    original = source.read_text()
    source.write_text(fault.planted_in(original))
    faulty = scratch.build()
    source.write_text(original)
    run = scratch.test(
        faulty, f"--models={models}", "--failures=3", "--patience=10", "--shrink=10", f"--output={output}"
    )
    caught = any(scratch.test(sound, f"--replay={file}").returncode == 0 for file in output.glob("*.pickle"))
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
