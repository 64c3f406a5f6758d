"""The arithmetic that models and trainers are built from."""
