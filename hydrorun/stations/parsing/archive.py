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
_COMPRESSIONS: dict[bytes, tuple[str, Callable[[io.BytesIO], Any]]] = {
    b"\x1f\x8b": ("gzip", gzip.open),
    **{b"BZh%d1AY" % level: ("bzip2", bz2.open) for level in range(1, 10)},
    b"\xfd7zXZ": ("xz", lzma.open),
}
_NO_TABLES = (".pdf", ".doc", ".docx", ".htm", ".html", ".xml", ".json", ".md", ".png", ".jpg", ".url")
_ABOUT_THE_DATA = ("readme", "read_me", "disclaimer", "licen", "leiame", "lisezmoi", "liesmich", ".", "~$")
_DAMAGE = (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


def unpacked(content: bytes, member: str | None, file: str, key: str, notes: list[str]) -> bytes:
    """What a compressed file holds, or the table in a zip archive. Any other file as it is, a workbook too."""
    if content.startswith(ZIP) and not is_zipped_workbook(content, file):
        content = _member(zipfile.ZipFile(io.BytesIO(content)), member, file, key, notes)
    for start, (name, open_file) in _COMPRESSIONS.items():
        if content.startswith(start):
            try:
                return _within_limit(open_file(io.BytesIO(content)), file)
            except _DAMAGE:
                raise InputError(f"{file}: this {name} file is damaged or cut short. Download it again.") from None
    return content


def is_zipped_workbook(content: bytes, file: str) -> bool:
    """Those of Excel and of OpenDocument are zip archives."""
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


def _within_limit(stream: Any, file: str) -> bytes:
    with stream:
        content: bytes = stream.read(MAX_BYTES + 1)
    if len(content) > MAX_BYTES:
        raise InputError(f"{file}: holds more than {MAX_BYTES // 10**6} MB. Export fewer columns or years.")
    return content


def _may_be_table(name: str) -> bool:
    path = PurePosixPath(name.lower())
    return "__macosx" not in path.parts and path.suffix not in _NO_TABLES and not path.name.startswith(_ABOUT_THE_DATA)


def _member(archive: zipfile.ZipFile, wanted: str | None, file: str, key: str, notes: list[str]) -> bytes:
    names = [part.filename for part in archive.infolist() if part.file_size]
    tables = found = list(filter(_may_be_table, names))
    if wanted:
        found = [name for name in names if wanted.casefold() in (name.casefold(), PurePosixPath(name).name.casefold())]
    if not tables and not found:
        raise InputError(f"{file}: this zip archive holds no table. Download the record as CSV or text.")
    if len(found) != 1:
        fault = "holds several files." if found else f"holds no '{wanted}'.{did_you_mean(wanted, tables)}"
        error = SpecError(f"{key}.member", f"{file} {fault} Set this key to {listed(found or tables, 'or', most=8)}.")
        raise error.advising({f"{key}.member": (found or tables)[0]})
    notes.append(f"{file}: reading {found[0]} from this zip archive.")
    try:
        return _within_limit(archive.open(found[0]), file)
    except (*_DAMAGE, RuntimeError):
        raise InputError(f"{file}: {found[0]} is damaged, or has a password. Unpack it, and name that file.") from None
