"""How every figure looks and is saved. The figures themselves are in the folder of their page."""
