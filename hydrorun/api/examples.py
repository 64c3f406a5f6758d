"""`examples`: a copy of the specs, records and notebook that the docs use."""

from pathlib import Path

from hydrorun.api.arguments import File
from hydrorun.core.errors import InputError, writing
from hydrorun.store.writing import replace_bytes
from hydrorun.studies.bundled import ROOT

_PATTERNS = ("configs/**/*", "data/*", "notebooks/*.ipynb")
"""The example files, from the folder that holds what is bundled."""


def examples(folder: File = "hydrorun-examples") -> Path:
    """Copy the example specs, records and notebook into `folder`, and return its path.

    If a file there would be replaced by a different one, nothing is written.
    """
    folder = Path(folder).expanduser()
    sources = [file for pattern in _PATTERNS for file in sorted(ROOT.glob(pattern)) if file.is_file()]
    contents = {folder / source.relative_to(ROOT): source.read_bytes() for source in sources}
    with writing(folder, "folder"):
        for path, content in contents.items():
            if path.exists() and path.read_bytes() != content:
                raise InputError(f"{path}: exists, and differs from the example. Move it away, or name another folder.")
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            replace_bytes(path, content)
    return folder
