"""What hydrorun is timed against. These modules run in the peers' own environment, which has no hydrorun."""
