"""Tables, plots and HTML, made from stored runs alone."""
