"""Files of weather forecasts: `reader` reads one, and `archive` finds a spec's and checks it against the record."""
