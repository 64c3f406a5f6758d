"""The command line. `commands/` parses each command's options and calls its verb; `output/` prints the result."""
