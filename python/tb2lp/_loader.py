"""Loads the compiled core, after the HiGHS that it links to."""

from __future__ import annotations

import ctypes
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

__all__ = ["check_version", "core"]
