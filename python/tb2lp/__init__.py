"""Conjoined LP propagation of soft global constraints inside Toulbar2."""

from tb2lp.errors import Error, FormatError, LimitError, ModelError, OptionError, SolverError
from tb2lp.functions.base import Conjunction, LinearCostFunction, conjoin
from tb2lp.functions.form import Expression, LinearForm
from tb2lp.model import Model
from tb2lp.options import Options
from tb2lp.result import Progress, Result, Solution, Statistics
from tb2lp.tables import Table
from tb2lp.variables import Variable

__version__ = "0.1.0"

__all__ = [
    "Conjunction",
    "Error",
    "Expression",
    "FormatError",
    "LimitError",
    "LinearCostFunction",
    "LinearForm",
    "Model",
    "ModelError",
    "OptionError",
    "Options",
    "Progress",
    "Result",
    "Solution",
    "SolverError",
    "Statistics",
    "Table",
    "Variable",
    "conjoin",
]
