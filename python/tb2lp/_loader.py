"""Loads the compiled core, after the two solvers that it links to."""

from __future__ import annotations

import ctypes
from pathlib import Path

import highsbox
from pytoulbar2 import pytb2

from tb2lp.errors import SolverError

PYTOULBAR2_VERSION = "1.4.0.1"
HIGHSBOX_VERSION = "1.15.1"


def _refuse(package: str, pinned: str, reason: object) -> SolverError:
    from importlib.metadata import version

    return SolverError(
        f"tb2lp needs {package} {pinned}, but {version(package)} is installed and "
        f"{reason}; run: pip install {package}=={pinned}"
    )


def _check_version(package: str, pinned: str, module: str) -> None:
    """Asking `importlib.metadata` takes long, so it is asked only if the usual folder is missing."""
    if not Path(module).parent.with_name(f"{package}-{pinned}.dist-info").exists():
        from importlib.metadata import version

        if version(package) != pinned:
            raise _refuse(package, pinned, "may lay out its classes otherwise")


_check_version("highsbox", HIGHSBOX_VERSION, highsbox.__file__)
_check_version("pytoulbar2", PYTOULBAR2_VERSION, pytb2.__file__)

# Once loaded, the library satisfies the core's reference to it, wherever the two packages are installed.
ctypes.CDLL(str(next(Path(highsbox.highs_dist_dir()).glob("lib*/libhighs.so"))))

from tb2lp import _core as core  # noqa: E402

try:
    core.load(pytb2.__file__)
except RuntimeError as error:
    raise _refuse("pytoulbar2", PYTOULBAR2_VERSION, error) from None

__all__ = ["core", "pytb2"]
