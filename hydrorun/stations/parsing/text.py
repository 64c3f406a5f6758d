"""A file's bytes to text."""

import codecs
import gzip
import io
import unicodedata
import zlib
from pathlib import Path

from charset_normalizer import from_bytes

from hydrorun.spec.errors import InputError, NoSuchFileError, SpecError, did_you_mean

MAX_BYTES = 500_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = (b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"%PDF")


def read_bytes(path: Path, key: str) -> bytes:
    try:
        if not path.exists() and "*" in str(path):
            raise SpecError(f"{key}.path", f"{path} is a pattern. To run each file that matches, use hydrorun sweep.")
        if not path.exists() and path.name.lower() == "mackey-glass":
            raise SpecError(f"{key}.path", "to generate this series, write data: {generate: mackey-glass}.")
        if not path.exists():
            siblings = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
            raise NoSuchFileError(
                f"{key}.path",
                f"there is no file {path}.{did_you_mean(path.name, siblings)}",
            )
        if not path.is_file():
            raise SpecError(f"{key}.path", f"{path} is not a file. Name the station's CSV file.")
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path.name}: larger than {MAX_BYTES // 10**6} MB. Export fewer columns or years.")
        return path.read_bytes()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({reason}). Check its name and permissions.") from None


def unpacked(content: bytes, file: str) -> bytes:
    """What a gzip file holds; any other file as it is."""
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{file}: this gzip file is damaged or cut short. Download it again.") from None
    if len(content) > MAX_BYTES:
        raise InputError(f"{file}: holds more than {MAX_BYTES // 10**6} MB. Export fewer columns or years.")
    return content


def station_name(path: Path) -> str:
    """river for river.csv, and for river.csv.gz."""
    return (path.with_suffix("") if path.suffix.lower() == ".gz" else path).stem


def decode(content: bytes, encoding: str | None, file: str, key: str, notes: list[str]) -> str:
    not_text = InputError(f"{file}: an old workbook, an archive or another binary file. Save the table as CSV or xlsx.")
    if content.startswith(_NOT_TEXT):
        raise not_text
    encoding = encoding or _detect(content, file, key, notes)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise SpecError(f"{key}.encoding", f"'{encoding}' is not an encoding. Try utf-8 or cp1252.") from None
    except UnicodeError:
        raise InputError(
            f"{file}: cannot be read as {encoding} text. Save it as CSV in UTF-8, or set {key}.encoding."
        ) from None
    if "\0" in text:
        raise not_text
    return unicodedata.normalize("NFC", text.replace("\ufeff", "").rstrip("\x1a"))


def _detect(content: bytes, file: str, key: str, notes: list[str]) -> str:
    if marked := next((name for mark, name in _MARKS if content.startswith(mark)), None):
        return marked
    if b"\0" in content[:100]:
        return "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        # The few accents in a table of numbers cannot tell code pages apart: take the commonest that fits.
        guesses = from_bytes(content[:100_000], cp_isolation=["cp1252"]) or from_bytes(content[:100_000])
        best = guesses.best()
        encoding = best.encoding if best else "cp1252"
        notes.append(f"{file}: read as {encoding} text. If names look wrong, set {key}.encoding.")
        return encoding
    return "utf-8"
