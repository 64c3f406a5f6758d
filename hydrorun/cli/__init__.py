"""The command line. `commands/` parses each command's options and calls its function in `api`; `output/` prints."""
