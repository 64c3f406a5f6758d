"""A sweep in tables and figures: `page` writes its report.html from `tables`, `grids` and `heat_map`."""
