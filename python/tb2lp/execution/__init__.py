"""Runs work in threads, under a time limit and Ctrl-C, and hands its solutions to the caller."""
