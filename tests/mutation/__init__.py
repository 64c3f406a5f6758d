"""Measures the tests by planting small bugs in a copy of the source, and counting those that the tests catch."""
