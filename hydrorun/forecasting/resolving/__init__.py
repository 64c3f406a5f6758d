"""Resolving a spec: matching its names to a record's columns, and filling in the defaults that depend on it."""
