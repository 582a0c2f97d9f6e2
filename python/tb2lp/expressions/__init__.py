"""The modelling language: what makes conditions and sums of many variables, and lowers rules to functions."""
