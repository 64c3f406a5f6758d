"""The spec, and the errors that users see. `experiment` has the whole `Spec`, and `loading` reads it from YAML."""
