"""Solves a constraint program over integers, as MiniZinc and CPMpy state one, by making a network of it."""
