"""Benchmark families, peers and experiments. Run `python -m benchmarks --help` from the checkout."""


class BenchmarkError(Exception):
    """A benchmark is named wrongly, or its data or results cannot be read."""
