"""Conjoined LP propagation of soft global constraints inside Toulbar2."""

from tb2lp import _moved
from tb2lp._version import __version__ as __version__
from tb2lp.algebra.operands import Condition, Sum
from tb2lp.conflict import Conflict
from tb2lp.display.violations import Violation
from tb2lp.errors import Error, FormatError, LimitError, ModelError, OptionError, SolverError
from tb2lp.expressions import aggregates as _aggregates
from tb2lp.forms.form import Expression, LinearForm
from tb2lp.functions.all_different import SoftAllDifferent
from tb2lp.functions.among import SoftAmong
from tb2lp.functions.automaton import Automaton
from tb2lp.functions.base import Conjunction, LinearCostFunction, conjoin
from tb2lp.functions.cardinality import SoftExtendedCardinality, SoftGlobalCardinality
from tb2lp.functions.checker import CheckReport, check_function
from tb2lp.functions.extremes import MaxWeight, MinWeight
from tb2lp.functions.formula import SoftSpread, SoftValuesUsed
from tb2lp.functions.grammar import Grammar, SoftGrammar
from tb2lp.functions.linear import SoftLinear
from tb2lp.functions.overlap import SoftOverlap
from tb2lp.functions.regular import SoftRegular, WeightedRegular
from tb2lp.functions.same import SoftSame
from tb2lp.functions.scheduling import SoftCumulative, SoftDisjunctive
from tb2lp.functions.sequences import SoftPattern, SoftRunLength
from tb2lp.functions.sliding_sum import SoftSlidingSum
from tb2lp.model import Model, read
from tb2lp.options import Options
from tb2lp.planner.what_if import WhatIf
from tb2lp.result import Progress, Result, Solution, Statistics
from tb2lp.tables import Table
from tb2lp.toulbar2.attach import attach, cfn_variables
from tb2lp.variables import Variable
from tb2lp.variables.arrays import Array

_moved.install(read)

# These are not in `__all__`, as `from tb2lp import *` would then hide Python's own and a program's.
all = _aggregates.every
all_different = _aggregates.all_different
any = _aggregates.some
changes = _aggregates.changes
count = _aggregates.count
lookup = _aggregates.lookup
max = _aggregates.maximum
min = _aggregates.minimum
sum = _aggregates.total
variance = _aggregates.variance
violation = _aggregates.violation

__all__ = [
    "Array",
    "Automaton",
    "CheckReport",
    "Condition",
    "Conflict",
    "Conjunction",
    "Error",
    "Expression",
    "FormatError",
    "Grammar",
    "LimitError",
    "LinearCostFunction",
    "LinearForm",
    "MaxWeight",
    "MinWeight",
    "Model",
    "ModelError",
    "OptionError",
    "Options",
    "Progress",
    "Result",
    "SoftAllDifferent",
    "SoftAmong",
    "SoftCumulative",
    "SoftDisjunctive",
    "SoftExtendedCardinality",
    "SoftGlobalCardinality",
    "SoftGrammar",
    "SoftLinear",
    "SoftOverlap",
    "SoftPattern",
    "SoftRegular",
    "SoftRunLength",
    "SoftSame",
    "SoftSlidingSum",
    "SoftSpread",
    "SoftValuesUsed",
    "Solution",
    "SolverError",
    "Statistics",
    "Sum",
    "Table",
    "Variable",
    "Violation",
    "WeightedRegular",
    "WhatIf",
    "attach",
    "cfn_variables",
    "check_function",
    "conjoin",
    "read",
]
