"""What `forecast` and `verify` show: `tables`, each gauge's `fan_chart`, and the `bulletin` page."""
