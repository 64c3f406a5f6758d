"""One design run with and without look-ahead (`variants`), for an `audit` or for a published study.

A `study` gets a `plan` of fits to `measure`, whose `results` make the `tables` of a `reproduction`.
"""
