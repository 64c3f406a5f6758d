"""Station files to a regular, time-indexed record."""
