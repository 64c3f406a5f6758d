"""What `report` writes: `gather` finds the runs, `compare` ranks and tests them, and `page` sets them out."""
