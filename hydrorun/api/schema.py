"""`schema`: the spec's JSON Schema."""

from typing import Any

from hydrorun.spec.schema import spec_schema


def schema() -> dict[str, Any]:
    """Every key of an experiment's spec, with its meaning, default and forms."""
    return spec_schema()
