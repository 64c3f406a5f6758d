"""Arrays in, arrays out. Models know nothing of time, files or scaling."""
