import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cli.conftest import command  # noqa: F401


@pytest.fixture
def flatzinc(command, tmp_path):  # noqa: F811
    """Run the command on a FlatZinc text."""

    def run(text, *flags):
        (tmp_path / "model.fzn").write_text(text)
        return command("model.fzn", *flags)

    return run


@pytest.fixture(scope="session")
def minizinc(tmp_path_factory):
    """Run MiniZinc for a user who has registered tb2lp, and return the finished process.

    Its solver "plain" is the system's Gecode on the standard decompositions, whatever the release.
    """
    if shutil.which("minizinc") is None:
        pytest.skip("MiniZinc is not installed")
    environment = os.environ | {"HOME": str(tmp_path_factory.mktemp("a user's home"))}
    environment.pop("MZN_SOLVER_PATH", None)
    subprocess.run([sys.executable, "-m", "tb2lp", "--install-minizinc"], env=environment, check=True)
    plain = {"id": "test.plain", "name": "plain", "version": "1", "mznlib": "", "stdFlags": ["-a"]}
    plain["executable"] = shutil.which("fzn-gecode")
    Path(environment["HOME"], ".minizinc", "solvers", "plain.msc").write_text(json.dumps(plain))
    return lambda *words: subprocess.run(
        ["minizinc", *map(str, words)], env=environment, capture_output=True, text=True
    )
