"""A station file that is named on the command line, and not in a spec."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from hydrorun.core.errors import InputError, NoSuchFileError, SpecError
from hydrorun.core.wording import quoted
from hydrorun.spec.data import DataSpec
from hydrorun.spec.document import flow_style
from hydrorun.spec.frames import section_with_files
from hydrorun.spec.origin import explain
from hydrorun.spec.overrides import apply_overrides, parse_value

_DATA_KEY = re.compile(r"\bdata\.(?:join\.\d+\.)?[a-z_]+(?=[:,. ]|$)")
"""A key such as data.sheet or data.join.0.date, as it stands in a message."""


def data_keys(overrides: Mapping[str, Any] | None) -> dict[str, Any]:
    """The overrides with `data.` before each key, where it was left out."""
    return {f"data.{key.removeprefix('data.')}": value for key, value in (overrides or {}).items()}


def data_section(base: Mapping[str, Any], overrides: Mapping[str, Any] | None) -> DataSpec:
    """A validated `data` section: the keys of `base`, changed by `overrides`. A frame in it becomes a file."""
    section = apply_overrides({"data": dict(base)}, data_keys(overrides))[0]["data"]
    return DataSpec.model_validate(section_with_files(section, None))


def _as_option(key: str, value: Any) -> str:
    """The --set option that gives a key this value. Text is left bare where it would be read back as it is."""
    with suppress(InputError):
        if isinstance(value, str) and str(parse_value(value, "")) == value and not value.startswith(("[", "{")):
            return f"--set {quoted(f'{key}={value}')}"
    return f"--set {quoted(f'{key}={flow_style(value)}')}"


def _with_set_hint(error: InputError, file: Path) -> InputError:
    """An error in reading `file`, followed by the --set options that it advises, or by that of a key that it names."""
    if error.settings:
        options = " ".join(_as_option(key, value) for key, value in error.settings.items())
        return InputError(f"{error} On the command line, for example: {options}").advising(error.settings)
    key = _DATA_KEY.search(str(error).replace(file.name, ""))  # a file called data.csv is no key
    return InputError(f"{error} On the command line, that is --set {key[0]}=VALUE." if key else str(error))


@contextmanager
def with_set_hints(file: Path) -> Iterator[None]:
    """Around the reading of a `file` that has no spec: an error that names a spec's key says how --set gives it."""

    try:
        yield
    except NoSuchFileError as error:
        raise InputError(error.finding) from None
    except SpecError as error:
        if error.key.endswith(".path"):
            raise InputError(error.problem) from None
        raise _with_set_hint(error, file) from None
    except InputError as error:
        raise _with_set_hint(error, file) from None
    except ValidationError as error:
        key, problem = explain(error.errors()[0])
        raise InputError(f"{file}: --set data.{key}: {problem}") from None
