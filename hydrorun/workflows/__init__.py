"""The steps from a checked spec to a finished folder, for a single run, a search and a sweep."""
