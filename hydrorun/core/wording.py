"""Small pieces of the sentences that users read."""

import re
import shlex
import sys
from collections.abc import Iterable
from difflib import get_close_matches


def listed(names: Iterable[object], last: str = "and", most: int = 16) -> str:
    """Names as they are written in a sentence: "a, b and c"."""
    words = [str(name) for name in names]
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1} more"]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def counted(number: int, noun: str) -> str:
    """A number with its noun: "1 gap", "1,200 gaps"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def did_you_mean(word: object, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, with a space before it; empty when none is near."""
    by_folded = {choice.casefold(): choice for choice in choices}
    near = get_close_matches(str(word).casefold(), by_folded, n=1)
    return f" Did you mean '{by_folded[near[0]]}'?" if near else ""


def printable(text: str) -> str:
    """Text without the control characters that a terminal would obey, or that reverse what follows."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]", " ", text)


def horizons_label(horizons: list[int]) -> str:
    """The name of the model that forecasts these horizons: t+1, or t+1..3."""
    if len(horizons) == 1:
        return f"t+{horizons[0]}"
    return f"t+{horizons[0]}..{horizons[-1]}"


def quoted(word: object) -> str:
    """A word of a command that the user is to type, in the quotes that the shell needs, if any."""
    text = str(word)
    if sys.platform == "win32":  # which knows only double quotes, and whose paths hold backslashes
        if re.fullmatch(r"[\w%+=:./\\-]+", text):
            return text
        return '"' + text.replace('"', '\\"') + '"'
    if "'" in text and not re.search(r'["$`\\!]', text):
        return f'"{text}"'
    return shlex.quote(text)
