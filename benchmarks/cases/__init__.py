"""One module for each kind of work. Its `run` yields the lines of the result."""
