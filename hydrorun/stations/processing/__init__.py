"""What is done to a record once it is read."""
