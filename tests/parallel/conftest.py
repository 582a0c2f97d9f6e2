import pytest

from tests.parallel.rig import slice_finely, step_aside


@pytest.fixture
def fine(monkeypatch):
    """Split at every node, however easy the model."""
    slice_finely(monkeypatch.setattr)


@pytest.fixture
def delegating(fine, monkeypatch):
    """Split at every node, and leave all subproblems to the workers outside this process."""
    step_aside(monkeypatch.setattr)
