"""How far off a forecast may be. Scoring and service both ask an `Uncertainty`, in `base`, for a `distribution`.

The pretrained `network` gives its own. Any other model's is `conformal`: an `error_model` for each horizon, in which
`intervals` fix the bounds and `analogues` shape the rest. Either kind draws a `sketch`, and bends it through the
bounds of the 90% interval. Every other interval is read from the result.
"""
