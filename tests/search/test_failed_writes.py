"""What a search cannot write on its way costs a warning, and never its result."""

import errno
import io
import itertools
import json
import os
import pickle
import shutil
import sys
import warnings

import pytest

import tb2lp
from tb2lp.errors import WriteWarning
from tb2lp.search.parallel import checkpoint
from tests.parallel.rig import WEAK, all_costs, slice_finely, tangle
from tests.planner.test_priorities import ladder, least_of_ladder


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A folder for a checkpoint, which is written at every chance."""
    slice_finely(monkeypatch.setattr)
    monkeypatch.setattr(checkpoint.Checkpoint, "due", True)
    (tmp_path / "kept").mkdir()
    return tmp_path / "kept"


def solve_while_it_vanishes(folder):
    def remove(_):
        shutil.rmtree(folder, ignore_errors=True)

    return tangle().solve(checkpoint=folder / "search.json", on_solution=remove, **WEAK)


def test_a_vanished_folder_costs_one_warning(folder):
    with pytest.warns(WriteWarning, match="search.json: cannot be written: No such file") as caught:
        result = solve_while_it_vanishes(folder)
    assert (result.status, result.cost) == ("optimal", min(all_costs(tangle()).values()))
    assert [warning.filename for warning in caught] == [__file__]


def test_the_later_stages_of_priorities_go_on_without_a_vanished_folder(folder):
    def remove(_):
        shutil.rmtree(folder, ignore_errors=True)

    with pytest.warns(WriteWarning, match="cannot be written: No such file"):
        result = ladder().solve(checkpoint=folder / "search.json", on_solution=remove)
    assert (result.status, [*result.levels.values()]) == ("optimal", least_of_ladder())


def test_as_an_error_the_warning_carries_the_result(folder):
    with warnings.catch_warnings(action="error"), pytest.raises(tb2lp.FormatError) as caught:
        solve_while_it_vanishes(folder)
    result = pickle.loads(pickle.dumps(caught.value)).result
    assert (result.status, result.cost) == ("optimal", min(all_costs(tangle()).values()))


def test_a_disk_that_is_full_for_a_while_gets_the_last_checkpoint(folder, monkeypatch):
    syncs = []

    def sync(_):
        syncs.append(None)
        if len(syncs) == 2:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", sync)
    with pytest.warns(WriteWarning, match="No space left.*for a while"):
        result = tangle().solve(checkpoint=folder / "search.json", **WEAK)
    (path,) = folder.iterdir()
    saved = json.loads(path.read_text())
    assert (saved["open"], saved["best"]["cost"]) == ([], str(result.cost))


@pytest.mark.parametrize("failing", range(2, 9))
def test_priorities_go_on_whichever_later_write_fails(failing, folder, monkeypatch):
    syncs = itertools.count(1)

    def sync(_):
        if next(syncs) == failing:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", sync)
    with pytest.warns(WriteWarning, match="No space left"):
        result = ladder().solve(checkpoint=folder / "search.json")
    assert (result.status, [*result.levels.values()]) == ("optimal", least_of_ladder())


def test_a_path_that_was_never_writable_is_refused_whatever_the_limit(folder):
    with pytest.raises(tb2lp.FormatError, match="cannot be written") as caught:
        tangle().solve(checkpoint=folder / "no" / "search.json", time_limit=0)
    assert not isinstance(caught.value, Warning)


@pytest.mark.parametrize("kind", ["full", "pipe", "closed"])
def test_verbose_output_that_fails_costs_one_warning(kind, monkeypatch):
    if kind == "pipe":
        reader, writer = os.pipe()
        os.close(reader)
    stream = io.TextIOWrapper(io.FileIO(writer if kind == "pipe" else "/dev/full", "w"), write_through=True)
    if kind == "closed":
        stream.close()
    with stream.buffer if kind != "closed" else io.BytesIO(), monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        with pytest.warns(WriteWarning, match="<stdout>: cannot be written") as caught:
            result = tangle().solve(verbose=True)
    assert (result.status, len(caught)) == ("optimal", 1)


def test_verbose_needs_no_output_at_all(monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    assert tangle().solve(verbose=True).status == "optimal"


def test_workers_need_no_temporary_folder(folder, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(folder / "gone"))
    assert tangle().solve(workers=2, **WEAK).cost == min(all_costs(tangle()).values())
