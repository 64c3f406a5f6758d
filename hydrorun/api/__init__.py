"""A function for each command, shared by the command line and by Python users, and the results that they return.

A command's module has its name. It checks the spec and the files before it imports torch, so the steps that need torch
are in modules of their own: `single_run`, `searching`, `sweeping` and `pretraining`.
"""
