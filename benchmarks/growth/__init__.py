"""How the time to state a model and to translate one grows with its size."""
