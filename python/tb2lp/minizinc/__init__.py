"""The back end of MiniZinc: its solver library, and the reader and the output of FlatZinc."""
