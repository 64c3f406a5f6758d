"""Parses arguments, calls one verb, prints."""
