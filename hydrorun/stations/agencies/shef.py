"""SHEF, the messages of the US National Weather Service, in the plain form that California's CDEC exports."""

import re
from typing import NamedTuple

from hydrorun.core.wording import listed
from hydrorun.stations.parsing.rows import Sheet

_ANY_MESSAGE = re.compile(r"(?m)^\.[ABE]R? +\w{3,8} +\d{4,8}\b")
_COMMENT = re.compile(r":[^:]*(:|$)")
_MESSAGE = re.compile(
    r"\.AR? +(?P<station>\w{3,8}) +(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d) +(?:(?P<zone>[A-Z]{1,2}) +)?"
    r"DH(?P<hour>\d\d)(?P<minute>\d\d)?(?:00)?(?P<values>(?: */ *(?!D)[A-Z]{2}\w{0,5} +[^\s/]+)+)[ /]*"
)
"""One station's values at one time, as in .A ALD 20200203 PS DH0100 /QRH 800."""
_VALUE = re.compile(r"(\w+) +([^\s/]+)")
_GAPS = ("M", "MM", "+", "-9999")
_QUANTITIES = {"QR": "flow", "HG": "stage (ft)", "PP": "rain (in)", "TA": "temp (°F)"}
"""Our heading for the first two letters of a code. A flow is in thousands of ft³/s by the standard, but not at CDEC."""
_BY_FIRST_LETTERS = {"Q": "flow", "H": "level", "T": "temp", **dict.fromkeys(("QB", "QE", "QF", "QZ"), "other")}
"""What other codes measure. The rest are storage, weather and the like, as QF, a velocity, is."""
_SEASONAL_ZONE = re.compile(r"[AECMP][SD]")
"""The standard or daylight time of one of North America's zones: PS is PST."""


class _Message(NamedTuple):
    """What one line says."""

    line: int
    station: str
    time: str
    zone: str
    values: dict[str, str]
    """By their codes, such as QRH."""


def shef(sheet: Sheet) -> bool:
    """Rewrites SHEF's .A messages as times, the station, and a column for each code. False for any other file."""
    if not _ANY_MESSAGE.search(sheet.text[:10_000]):
        return False
    messages = _messages(sheet)
    codes = list(dict.fromkeys(code for message in messages for code in message.values))
    zones = list(dict.fromkeys(message.zone for message in messages))
    if len(zones) == 1:
        sheet.note(f"the times are as written, in SHEF's zone {zones[0]}.")
    elif not all(map(_SEASONAL_ZONE.fullmatch, zones)):
        raise sheet.error(messages[0].line, f"this SHEF file mixes the zones {listed(zones)}. Download it as CSV.")
    if any(code.startswith("QR") for code in codes):
        sheet.note("SHEF's flows may be in ft³/s or in thousands of ft³/s. To label them, set data.units.")

    sheet.rows = [(1, ["date", "station", *(_heading(code, codes) for code in codes)])]
    for line, station, time, zone, values in messages:
        stamp = time if len(zones) == 1 else f"{time} {zone}T"
        sheet.rows.append((line, [stamp, station, *(values.get(code, "") for code in codes)]))
    sheet.quantities = {
        code: _BY_FIRST_LETTERS.get(code[:2]) or _BY_FIRST_LETTERS.get(code[0], "other") for code in codes
    }
    sheet.decimal = "."
    return True


def _messages(sheet: Sheet) -> list[_Message]:
    """The message on each line that opens with a point. One in any other of SHEF's many forms is refused."""
    messages = []
    for line, text in enumerate(sheet.text.splitlines(), start=1):
        text = _COMMENT.sub(" ", text).strip()
        if not text.startswith("."):
            continue
        found = _MESSAGE.fullmatch(text)
        if not found:
            raise sheet.error(line, "a SHEF message of a form that hydrorun does not read. Download the record as CSV.")
        time = "{year}-{month}-{day} {hour}:{minute}".format_map(found.groupdict("00"))
        values = {code: "" if value.upper() in _GAPS else value for code, value in _VALUE.findall(found["values"])}
        messages.append(_Message(line, found["station"], time, found["zone"] or "Z", values))
    return messages


def _heading(code: str, codes: list[str]) -> str:
    """Our heading for one of a file's `codes`. It keeps the code if the quantity has several, or this is a forecast."""
    if code[:2] not in _QUANTITIES:
        return code
    if code[3:4] == "F":
        return f"forecast_{code}"
    name, space, unit = _QUANTITIES[code[:2]].partition(" ")
    has_rival = any(other != code and other[:2] == code[:2] and other[3:4] != "F" for other in codes)
    return f"{name}_{code}{space}{unit}" if has_rival else f"{name}{space}{unit}"
