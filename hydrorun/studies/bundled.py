"""Where the specs and records that come with hydrorun are."""

from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent
"""A wheel holds `configs`, `data` and `notebooks` inside the package. In a clone they are beside it."""

STUDIES = ROOT / "configs" / "studies"
RECORDS = ROOT / "data"
