"""Sizes beyond which tb2lp refuses a model rather than exhaust the machine."""

MAX_COST = 512_409_557_603_043_100
"""Toulbar2's largest cost, in units of the last decimal place."""

MAX_DIGITS = 17
"""Decimal places of a cost."""

MAX_VARIABLES = 2_000_000
"""Variables of a model."""

MAX_DOMAIN = 32_767
"""Values of an enumerated variable: Toulbar2 keeps a value index in 16 bits."""

MAX_INTERVAL = 1_000_000_000
"""Values of an interval variable."""

MAX_VALUES = 20_000_000
"""Values of all enumerated variables together."""

MAX_TABLE_CELLS = 50_000_000
"""Cells of one table that is held in full, as Toulbar2 holds those of up to three variables."""

MAX_FORM_SIZE = 4_000_000
"""Columns, rows and non-zero coefficients of one function's linear form, or of one LP, added up."""

MAX_MODEL_SIZE = 30_000_000
"""The same of functions that share variables, which the default search bounds without an LP if need be."""

MAX_COEFFICIENT = 2**53
"""Magnitude of a row's coefficients and bounds, and of a column's upper bound."""

MAX_EXPRESSION_DEPTH = 50
"""Levels of conditions, maxima and minima within one another."""

MAX_FILE_CELLS = 400_000_000
"""Cells that a file declares in all its tables of up to three variables, shared ones included."""

MAX_NESTING = 32
"""Depth of a .cfn file's brackets, and of a .wcsp file's functions within functions."""

MAX_ARCHIVE_BYTES = 128 * 2**20
"""Decompressed size of an archive that expands more than `MAX_ARCHIVE_RATIO` times."""

MAX_ARCHIVE_RATIO = 200
"""Expansion of an archive whose decompressed size exceeds `MAX_ARCHIVE_BYTES`."""

MAX_PARAMETERS = 1_000_000
"""Words in the parameters of one function of a file."""
