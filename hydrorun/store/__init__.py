"""The run folder. `layout` names its files, `folder` and `write` make it, and `run`, `sweep` and `model` read it."""
