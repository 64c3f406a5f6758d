"""Issuing a forecast from a stored run: reading the latest file, checking it, and forecasting from its end."""
