"""A file's bytes to text."""

import codecs
import re
import unicodedata
from pathlib import Path

from charset_normalizer import from_bytes

from hydrorun.core.errors import InputError, NoSuchFileError, SpecError
from hydrorun.core.wording import did_you_mean

MAX_BYTES = 500_000_000
_PLAIN = str.maketrans("０１２３４５６７８９．－", "0123456789.-", "\ufeff")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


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


def station_name(path: Path) -> str:
    """river for river.csv, and for river.csv.gz."""
    return (
        path.with_suffix("")
        if path.suffix.lower() in (".gz", ".bz2", ".xz", ".zip") and len(path.suffixes) > 1
        else path
    ).stem


def is_text(content: bytes) -> bool:
    """Whether it is free of control characters, in one byte a character or in two."""
    head = content[:4000]
    if encoding := _wide_encoding(head):
        head = head.decode(encoding, "replace").encode()
    return len(re.findall(rb"[\x01-\x08\x10-\x19\x1c-\x1f]", head)) <= len(head) // 200 and b"\0" not in head


def decode(content: bytes, encoding: str | None, file: str, key: str, notes: list[str]) -> str:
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
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            f"{file}, line {line}: holds bytes that are not text, so it is damaged. Copy or export it again."
        )
    return unicodedata.normalize("NFC", (text if text.isascii() else text.translate(_PLAIN)).rstrip("\x1a"))


def _wide_encoding(content: bytes) -> str | None:
    """By its mark; or UTF-16, if every other byte is 0."""
    if marked := next((name for mark, name in _MARKS if content.startswith(mark)), None):
        return marked
    for name, high, low in (
        ("utf-16-be", content[:200:2], content[1:200:2]),
        ("utf-16-le", content[1:200:2], content[:200:2]),
    ):
        if 2 * high.count(0) > len(high) and not low.count(0):
            return name
    return None


def _detect(content: bytes, file: str, key: str, notes: list[str]) -> str:
    if wide := _wide_encoding(content):
        return wide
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
