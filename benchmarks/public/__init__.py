"""Readers and models for the public instances. Each `parse` turns a file's text into a model."""
