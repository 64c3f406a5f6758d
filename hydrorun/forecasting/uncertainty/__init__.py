"""How far off a forecast may be.

An `error_model` turns forecasts (`cases`) into a `distribution`. Conformal `intervals` fix its bounds, and `analogues`
shape the rest of it. The pretrained `network` gives its own.
"""
