"""What `forecast` shows."""
