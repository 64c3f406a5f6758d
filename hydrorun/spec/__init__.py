"""The spec: its keys, and their faults in plain words. `experiment` has the whole `Spec`; `loading` reads it."""
