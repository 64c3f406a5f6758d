"""`examples`: a copy of the specs, records and notebook that the docs use."""

import os
from pathlib import Path

from hydrorun.core.errors import InputError, writing
from hydrorun.studies.bundled import ROOT

_PATTERNS = ("configs/**/*", "data/*", "notebooks/*.ipynb")


def examples(folder: str | os.PathLike[str] = "hydrorun-examples") -> Path:
    """Copy them into `folder`, and return that. If a file there would be replaced by another, nothing is written."""
    folder = Path(folder).expanduser()
    sources = [file for pattern in _PATTERNS for file in sorted(ROOT.glob(pattern)) if file.is_file()]
    contents = {folder / source.relative_to(ROOT): source.read_bytes() for source in sources}
    with writing(folder, "folder"):
        for path, content in contents.items():
            if path.exists() and path.read_bytes() != content:
                raise InputError(f"{path}: exists, and differs from the example. Move it away, or name another folder.")
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
    return folder
