"""A file and a function for each command, shared by the command line and by Python users."""
