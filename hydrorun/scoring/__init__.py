"""Pure functions of observed and forecast values."""
