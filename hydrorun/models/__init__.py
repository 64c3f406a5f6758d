"""Tensors in, tensors out. Models know nothing of time, files or scaling.

Each model has a file here and a line in `registry`; `base` says what it must offer.
"""
