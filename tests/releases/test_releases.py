"""What programs imported from release 0.1, and what they stored with it."""

import importlib
import lzma
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import tb2lp
from tb2lp._moved import MOVED


def stored():
    """Return by name a model, its options and result, both as they printed, and an unfinished checkpoint."""
    return pickle.loads(lzma.decompress((Path(__file__).parent / "stored" / "0.1.pickle.xz").read_bytes()))


@pytest.mark.parametrize("name", stored())
def test_a_pickled_model_and_its_result_open_whole(name):
    model, options, result, printed, _ = stored()[name]
    assert (type(model), type(result)) == (tb2lp.Model, tb2lp.Result)
    assert (str(model), str(result)) == printed
    assert (result.stats.dee_removals, options.parameters, options.diversity) == (0, None, 0)
    again = model.solve()
    assert (again.status, again.cost) == (result.status, result.cost)
    assert [result[one] for one in model.variables] == list(result.values.values())
    model.add_table([model.add_variable("later", range(2))], [0, 0])
    assert model.solve().cost == result.cost


@pytest.mark.parametrize("name", [name for name, row in stored().items() if row[-1]])
def test_a_checkpoint_resumes(name, tmp_path):
    model, _, result, _, checkpoint = stored()[name]
    (tmp_path / "search.json").write_bytes(checkpoint)
    resumed = model.solve(checkpoint=tmp_path / "search.json")
    assert (resumed.status, resumed.cost) == (result.status, result.cost)


def test_the_paths_of_the_manual_work_after_a_plain_import_which_loads_no_solver():
    code = """
import sys, tb2lp
assert tb2lp.display.explain and tb2lp.search.settings.SETTINGS and tb2lp.options.TECHNIQUES
assert tb2lp.limits.MAX_FORM_SIZE and tb2lp.result.ConjunctionReport
assert tb2lp.formats.read is tb2lp.read and tb2lp.stock.attach is tb2lp.attach
assert not {"pytoulbar2", "tb2lp._core"} & set(sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize("old", MOVED)
def test_a_moved_module_keeps_its_old_path(old):
    assert importlib.import_module(f"tb2lp.{old}") is importlib.import_module(f"tb2lp.{MOVED[old]}")
