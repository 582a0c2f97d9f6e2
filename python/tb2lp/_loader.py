"""Loads the compiled core, after the HiGHS that it links to, and tells it where clingo is."""

from __future__ import annotations

import ctypes
from importlib.util import find_spec
from pathlib import Path

import highsbox

from tb2lp.errors import SolverError


def check_version(package: str, pinned: str, module: str, mismatch: object = None) -> None:
    """Refuse another version than the pinned one, or a `mismatch`. Asking `importlib.metadata` takes long."""
    if mismatch or not Path(module).parent.with_name(f"{package}-{pinned}.dist-info").exists():
        from importlib.metadata import version

        if mismatch or version(package) != pinned:
            raise SolverError(
                f"tb2lp needs {package} {pinned}, but {version(package)} is installed and "
                f"{mismatch or 'may lay out its classes otherwise'}; run: pip install {package}=={pinned}"
            ) from None


check_version("highsbox", "1.15.1", highsbox.__file__)

# Once loaded, the library satisfies the core's reference to it, wherever the two packages are installed.
ctypes.CDLL(str(next(Path(highsbox.highs_dist_dir()).glob("lib*/libhighs.so"))))

from tb2lp import _core as core  # noqa: E402

# The core loads clingo's C functions when it first needs them. Importing the package would take longer.
if (_clingo := find_spec("clingo")) and _clingo.origin:
    core.locate_clingo(str(next(Path(_clingo.origin).parent.glob("_clingo*.so"), _clingo.origin)))

__all__ = ["check_version", "core"]
