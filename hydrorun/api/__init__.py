"""A function for each command, shared by the command line and by Python users, and the results that they return.

Each command has a module of its name, such as `fit`. It reads the spec and the files, so that a fault in them is
reported at once, and only then imports the work that needs torch. That work is in the module named for the doing of
it: `fitting`, `searching`, `sweeping`, `auditing`, `reproducing` and `pretraining`. `resume` calls the same work.
"""
