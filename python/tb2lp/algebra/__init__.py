"""Conditions and sums over variables, as values. Nothing here knows a model or a cost function."""
