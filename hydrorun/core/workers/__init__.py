"""Where tasks run: in this process, in several on this machine, or on a Dask cluster."""
