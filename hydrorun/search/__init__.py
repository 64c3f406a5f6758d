"""Tuning and sweeps: candidates, the methods that propose them, and where their trials run."""
