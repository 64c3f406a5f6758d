"""Compressed files, and zip archives of tables."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

from hydrorun.core.errors import InputError, SpecError
from hydrorun.core.wording import did_you_mean, listed
from hydrorun.stations.parsing.text import MAX_BYTES

ZIP = b"PK\x03\x04"
"""The first bytes of a zip archive."""
_COMPRESSIONS: dict[bytes, tuple[str, Callable[[io.BytesIO], Any]]] = {
    b"\x1f\x8b": ("gzip", gzip.open),
    **{b"BZh%d1AY" % level: ("bzip2", bz2.open) for level in range(1, 10)},
    b"\xfd7zXZ": ("xz", lzma.open),
}
"""The name of each kind of compression and the function that opens it, by the first bytes of its files."""
_NO_TABLES = (".pdf", ".doc", ".docx", ".htm", ".html", ".xml", ".json", ".md", ".png", ".jpg", ".url")
"""The endings of files that come with a download and are not its table."""
_ABOUT_THE_DATA = ("readme", "read_me", "disclaimer", "licen", "leiame", "lisezmoi", "liesmich", ".", "~$")
"""How the names of notices, hidden files and Office's lock files begin."""
_DAMAGE = (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
"""What the libraries raise for a damaged file."""


def unpacked(content: bytes, member: str | None, file: str, key: str, notes: list[str]) -> bytes:
    """What a compressed file holds, or the table in a zip archive. Any other file as it is, a workbook too.

    `member` is the file to take from an archive, if the spec's section `key` names one. `notes` is told which was.
    """
    if content.startswith(ZIP) and not is_zipped_workbook(content, file):
        archive = zipfile.ZipFile(io.BytesIO(content))
        name = _choose_member(archive, member, file, key)
        notes.append(f"{file}: reading {name} from this zip archive.")
        content = _read_member(archive, name, file)
    return _decompressed(content, file)


def is_zipped_workbook(content: bytes, file: str) -> bool:
    """Whether a zip archive is a workbook of Excel or OpenDocument.

    Refuses a damaged archive, a Word document, and a workbook that is too large once unpacked.
    """
    try:
        parts = zipfile.ZipFile(io.BytesIO(content)).infolist()
    except (*_DAMAGE, NotImplementedError):
        raise InputError(
            f"{file}: this workbook or zip archive is damaged or cut short. Save the table as CSV, or fetch it again."
        ) from None
    names = [part.filename for part in parts]
    if "word/document.xml" in names:
        raise InputError(f"{file}: a Word document. Copy the table into a spreadsheet, and save that as CSV.")
    if "content.xml" not in names and not any(name.startswith("xl/") for name in names):
        return False
    if sum(part.file_size for part in parts) > MAX_BYTES:
        raise InputError(f"{file}: over {MAX_BYTES // 10**6} MB once unpacked. Export fewer columns or years.")
    return True


def _decompressed(content: bytes, file: str) -> bytes:
    """What a gzip, bzip2 or xz file holds. Any other content as it is."""
    for start, (name, open_file) in _COMPRESSIONS.items():
        if content.startswith(start):
            try:
                return _read_within_limit(open_file(io.BytesIO(content)), file)
            except _DAMAGE:
                raise InputError(f"{file}: this {name} file is damaged or cut short. Download it again.") from None
    return content


def _read_within_limit(stream: Any, file: str) -> bytes:
    """All the bytes of a stream, which is then closed. Refuses one of more than `MAX_BYTES`, without reading it all."""
    with stream:
        content: bytes = stream.read(MAX_BYTES + 1)
    if len(content) > MAX_BYTES:
        raise InputError(f"{file}: holds more than {MAX_BYTES // 10**6} MB. Export fewer columns or years.")
    return content


def _may_be_table(name: str) -> bool:
    """Whether a file in an archive could be the data, to judge by its path."""
    path = PurePosixPath(name.lower())
    return "__macosx" not in path.parts and path.suffix not in _NO_TABLES and not path.name.startswith(_ABOUT_THE_DATA)


def _choose_member(archive: zipfile.ZipFile, wanted: str | None, file: str, key: str) -> str:
    """The path in the archive of the file that is `wanted`, by its path or its name; else of the only table."""
    names = [part.filename for part in archive.infolist() if part.file_size]
    tables = [name for name in names if _may_be_table(name)]
    found = tables
    if wanted:
        found = [name for name in names if wanted.casefold() in (name.casefold(), PurePosixPath(name).name.casefold())]
    if len(found) == 1:
        return found[0]
    choices = found or tables
    if not choices:
        raise InputError(f"{file}: this zip archive holds no table. Download the record as CSV or text.")
    fault = "holds several files." if found else f"holds no '{wanted}'.{did_you_mean(wanted, tables)}"
    error = SpecError(f"{key}.member", f"{file} {fault} Set this key to {listed(choices, 'or', most=8)}.")
    raise error.advising({f"{key}.member": choices[0]})


def _read_member(archive: zipfile.ZipFile, name: str, file: str) -> bytes:
    """The bytes of the file at the path `name` in an archive. `file` is the archive's own name, for messages."""
    try:
        return _read_within_limit(archive.open(name), file)
    except (*_DAMAGE, RuntimeError):
        raise InputError(f"{file}: {name} is damaged, or has a password. Unpack it, and name that file.") from None
