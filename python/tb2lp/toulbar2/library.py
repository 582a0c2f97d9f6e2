"""Loads Toulbar2, and has the core resolve its symbols."""

from pytoulbar2 import pytb2

from tb2lp._loader import check_version, core

VERSION = "1.4.0.1"

check_version("pytoulbar2", VERSION, pytb2.__file__)
try:
    core.load(pytb2.__file__)
except RuntimeError as error:
    check_version("pytoulbar2", VERSION, pytb2.__file__, error)

__all__ = ["core", "pytb2"]
