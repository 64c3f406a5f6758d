"""Errors meant for the user. Each message names the place, the fault and the remedy."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Self

_DISK_FULL = (errno.ENOSPC, errno.EDQUOT)
_READ_ONLY = (errno.EACCES, errno.EPERM, errno.EROFS)
_REMEDIES: dict[int | None, str] = {
    **dict.fromkeys(_DISK_FULL, "Free some space"),
    **dict.fromkeys((errno.EACCES, errno.EPERM), "Close any program that has it open, and check its permissions"),
}


class HydrorunError(Exception):
    """A failure that is shown as one message, without a traceback."""

    exit_code = 1


class RunError(HydrorunError):
    """The input was sound, but the run failed."""


class InputError(HydrorunError):
    """The spec, a data file or an argument is at fault."""

    exit_code = 2
    settings: dict[str, Any] | None = None
    """Keys of the spec with the values that the message advises; of several choices, the first."""

    def advising(self, settings: dict[str, Any] | None) -> Self:
        """The same error, marked with the settings that its message advises."""
        self.settings = settings
        return self


class SpecError(InputError):
    """A spec key that does not suit the data. `Origin.locating` adds the file and the line."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(key, problem)
        self.key = key
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.key}: {self.problem}"


class SpecKeyError(SpecError):
    """A key is unknown, absent or given twice, or names a column that is not there: no other value would mend it."""


class NoSuchFileError(SpecError):
    """A path that leads to no file. `finding` says so without the reminder that suits only a spec."""

    def __init__(self, key: str, finding: str) -> None:
        super().__init__(key, f"{finding} Paths are relative to the spec file.")
        self.args, self.finding = (key, finding), finding


class WriteError(InputError):
    """A file that cannot be written."""

    is_read_only = False
    """Whether that is because it may only be read, rather than for a full or faulty disk."""

    @classmethod
    def of(cls, error: OSError, problem: str) -> Self:
        """The error with the message `problem`, for the system's own `error`."""
        failure = cls(problem)
        failure.is_read_only = is_read_only(error)
        if error.errno in _DISK_FULL:
            failure.exit_code = RunError.exit_code
        return failure


def is_read_only(error: OSError) -> bool:
    """Whether writing failed because the file or its folder may only be read."""
    return error.errno in _READ_ONLY


def describe_failure(error: Exception) -> str:
    """Any error as one message for the user."""
    if isinstance(error, HydrorunError):
        return str(error)
    if isinstance(error, OSError) and error.errno in _DISK_FULL:
        return f"{error.filename or 'The output'} cannot be written ({error.strerror}). {remedy_for(error)}."
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Use fewer lags, a smaller model, or data.resample."
    return (
        f"hydrorun failed unexpectedly ({type(error).__name__}: {error}). This is a bug. Run the command "
        "again with HYDRORUN_DEBUG=1 in the environment to see where, and report it."
    )


@contextmanager
def one_of_many(name: str, failures: dict[str, Exception]) -> Iterator[None]:
    """Around the work for one gauge: whatever goes wrong is kept under its name, so that the others go on."""
    try:
        yield
    except Exception as error:
        if os.environ.get("HYDRORUN_DEBUG") and not isinstance(error, HydrorunError):
            raise
        failures[name] = error


@contextmanager
def writing(path: object, option: str) -> Iterator[None]:
    """Around writing to a path that the user chose with `option`: an `OSError` becomes a message with a remedy."""
    try:
        yield
    except OSError as error:
        remedy = f"{remedy_for(error)}, or choose" if error.errno in _REMEDIES else "Choose"
        problem = f"{path}: cannot be written ({error.strerror or error}). {remedy} another {option}."
        raise WriteError.of(error, problem) from None


def remedy_for(error: OSError) -> str:
    """What to do about a file that cannot be written, as the start of a sentence."""
    return _REMEDIES.get(error.errno, "Check the disk, and free some space")
