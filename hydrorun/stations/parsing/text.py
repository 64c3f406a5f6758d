"""A file's bytes to text."""

import codecs
import re
import unicodedata
from pathlib import Path

from charset_normalizer import from_bytes

from hydrorun.core.errors import InputError, NoSuchFileError, SpecError
from hydrorun.core.wording import did_you_mean

MAX_BYTES = 500_000_000
"""The size of the largest file that is read, packed or unpacked."""
_PACKED = (".gz", ".bz2", ".xz", ".zip")
_ZEROS = (0xFF10, 0x0660, 0x06F0, 0x0E50)
"""Where the digits start in Unicode: East Asia's full-width ones, and the Arabic, Persian and Thai."""
PLAIN_DIGITS = {
    **{zero + digit: ord("0") + digit for zero in _ZEROS for digit in range(10)},
    **str.maketrans("．－\u066b", ".-.", "\ufeff\u200e\u200f\u061c"),
}
"""Turns the digits and decimal marks of other scripts into plain ones, and drops marks of byte order and direction."""
_END_OF_FILE = "\x1a"
"""The character with which DOS ended a text."""
_CONTROL = re.compile(rb"[\x01-\x08\x10-\x19\x1c-\x1f]")
"""The control characters for which no text has a use."""
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16's, with which it begins
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_bytes(path: Path, key: str) -> bytes:
    """The content of the file that the spec's section `key` names. Refuses one that is absent, unreadable or huge."""
    try:
        if not path.exists():
            raise _absence(path, key)
        if not path.is_file():
            raise SpecError(f"{key}.path", f"{path} is not a file. Name the station's CSV file.")
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path.name}: larger than {MAX_BYTES // 10**6} MB. Export fewer columns or years.")
        return path.read_bytes()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({reason}). Check its name and permissions.") from None


def _absence(path: Path, key: str) -> SpecError:
    """The error for a path that leads to nothing, with a guess at what was meant."""
    if "*" in str(path):
        return SpecError(f"{key}.path", f"{path} is a pattern. To run each file that matches, use hydrorun sweep.")
    if path.name.lower() == "mackey-glass":
        return SpecError(f"{key}.path", "to generate this series, write data: {generate: mackey-glass}.")
    siblings = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
    return NoSuchFileError(f"{key}.path", f"there is no file {path}.{did_you_mean(path.name, siblings)}")


def station_name(path: Path) -> str:
    """A file's name without its endings: river for river.csv, and for river.csv.gz."""
    if path.suffix.lower() in _PACKED and len(path.suffixes) > 1:
        path = path.with_suffix("")
    return path.stem


def is_text(content: bytes) -> bool:
    """Whether a file opens like text, in any encoding: with no zero, and at most 1 control character in 200."""
    head = content[:4000]
    if encoding := _wide_encoding(head):
        head = head.decode(encoding, "replace").encode()
    return len(_CONTROL.findall(head)) <= len(head) // 200 and b"\0" not in head


def decode(content: bytes, encoding: str | None, file: str, key: str, notes: list[str]) -> str:
    """The content of a `file` as text, with plain digits and composed accents.

    Without an `encoding`, one is detected, and a guess is added to `notes`. `key` is the spec's section.
    """
    encoding = encoding or _detect_encoding(content, file, key, notes)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise SpecError(f"{key}.encoding", f"'{encoding}' is not an encoding. Try utf-8 or cp1252.") from None
    except UnicodeError:
        raise InputError(
            f"{file}: cannot be read as {encoding} text. Save it as CSV in UTF-8, or set {key}.encoding."
        ) from None
    if "\0" in text:
        line = text[: text.index("\0")].count("\n") + 1
        raise InputError(
            f"{file}, line {line}: holds bytes that are not text, so it is damaged. Copy or export it again."
        )
    if not text.isascii():
        text = text.translate(PLAIN_DIGITS)
    return unicodedata.normalize("NFC", text.rstrip(_END_OF_FILE))


def _wide_encoding(content: bytes) -> str | None:
    """The name of UTF-16 or UTF-32, if the content has its mark, or UTF-16's zero in every other byte. Else None."""
    for mark, name in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return name
    head = content[:200]
    even, odd = head[::2], head[1::2]
    if _are_halves_of_utf16(high=even, low=odd):
        return "utf-16-be"
    if _are_halves_of_utf16(high=odd, low=even):
        return "utf-16-le"
    return None


def _are_halves_of_utf16(high: bytes, low: bytes) -> bool:
    """Whether most of the `high` bytes are 0 and none of the `low` ones is, as for Latin letters in UTF-16."""
    return 2 * high.count(0) > len(high) and 0 not in low


def _detect_encoding(content: bytes, file: str, key: str, notes: list[str]) -> str:
    """The name of the content's encoding. Any but Unicode's is a guess, which is added to `notes`."""
    if wide := _wide_encoding(content):
        return wide
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        encoding = _guess_code_page(content[:100_000])
        notes.append(f"{file}: read as {encoding} text. If names look wrong, set {key}.encoding.")
        return encoding
    return "utf-8"


def _guess_code_page(sample: bytes) -> str:
    """The likeliest encoding of text that is not Unicode.

    The few accents in a table of numbers cannot tell code pages apart, so the commonest is taken if it fits.
    """
    guesses = from_bytes(sample, cp_isolation=["cp1252"]) or from_bytes(sample)
    best = guesses.best()
    return best.encoding if best else "cp1252"
