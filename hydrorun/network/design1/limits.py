"""The numbers that the inputs, the layers and the samples of design 1 share."""

FURTHEST = 7
"""The last horizon, in days."""
LEAST_DAYS = 90
"""How long a record must be before the first forecast."""
LONGEST_OUTAGE = 5
"""For how many days after the last flow there is still a forecast."""
INPUTS = 113
"""How many numbers a row of inputs has."""
PROBABILITIES = (0.005, 0.025, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.95, 0.975, 0.995)
"""Those of the quantiles that the network gives."""
NO_RAIN_FORECAST = -1.0
"""Stands among the inputs for a day that has no rain forecast."""
