"""Checks and rewrites the files that only Toulbar2's own reader takes."""
