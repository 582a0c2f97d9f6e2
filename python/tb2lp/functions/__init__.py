"""The catalogue of cost functions, one module each."""
