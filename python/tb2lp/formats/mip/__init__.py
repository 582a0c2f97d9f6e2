"""A model as an integer program, in the .lp and .mps formats."""
