"""The run folder: writing, reading and format versions."""
