"""Station files to a regular, time-indexed `record`.

In order: `parsing/` turns bytes into rows, `agencies/` and `layouts/` rewrite those as a plain table, `reading/` makes
that a record with the help of `cells/`, and `processing/` joins, resamples and fills it. `loading` does all of this.
"""
