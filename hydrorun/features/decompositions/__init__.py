"""The decompositions: a module for each, with its arithmetic, its blocks and its subclass of `base.Decomposition`."""
