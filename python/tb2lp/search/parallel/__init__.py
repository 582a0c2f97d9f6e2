"""A search that is split into subproblems: among local processes, over a Dask cluster, and across runs.

The `coordinator` keeps the open subproblems and the incumbent in a `frontier`, and hands out `messages`. Each
`worker` of its `pool` searches some for a slice of time, and returns what is left of them. It is reached
through one of the `channels`, or through the `cluster`. A `checkpoint` is the frontier in a file.
"""
