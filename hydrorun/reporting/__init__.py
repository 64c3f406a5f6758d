"""Tables, figures and pages, made from stored results alone.

`run/`, `sweep/`, `comparison/` and `forecast/` each hold one page with its tables and figures. They share `wording`,
the look in `drawing/`, and the output `formats/`.
"""
