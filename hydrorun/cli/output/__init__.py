"""What the commands print: progress, errors, and each kind of result."""
