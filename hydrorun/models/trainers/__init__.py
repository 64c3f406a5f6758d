"""The optimizers that train networks, and the early stopping that they share."""
