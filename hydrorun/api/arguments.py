"""Arguments that several commands take alike."""

import os
from collections.abc import Mapping
from typing import Any

File = str | os.PathLike[str]
"""The path of a file or a folder."""


def with_device(overrides: Mapping[str, Any] | None, device: str | None) -> dict[str, Any]:
    """The `overrides` of a spec's keys, with the key `device` among them if a device was named."""
    keys = dict(overrides or {})
    if device:
        keys["device"] = device
    return keys
