"""One file to a record. `reader` leads: it finds the `timeline`, blanks `codes`, and merges `repeats`."""
