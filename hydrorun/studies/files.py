"""Which file a study runs on: the paper's own record, or a stand-in."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hydrorun.core.errors import InputError
from hydrorun.core.wording import did_you_mean, listed
from hydrorun.stations.columns import words
from hydrorun.stations.parsing.text import station_name
from hydrorun.studies.bundled import RECORDS
from hydrorun.studies.manifest import PaperRecord, StandIn

_NOT_THE_GAUGE = {"daily", "hourly", "monthly", "h"}
"""Words in the usual name of a record's file that tell its step, and not its gauge."""
_NO_RECORDS = (".yaml", ".yml", ".md", ".pdf", ".png", ".html", ".docx")
"""The endings of files in a folder that cannot be records."""


class NoRecord(InputError):
    """Neither the paper's record nor a stand-in is at hand."""


@dataclass(frozen=True)
class Files:
    """What the user has said of the records."""

    folder: Path | None = None
    """Where records are looked for."""
    stand_in: Path | None = None
    """The user's own record, to run on in the place of any paper's."""
    records: Mapping[str, Path] = field(default_factory=dict)
    """The papers' own, by the name that a study gives each; under "", for a study's only one."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """The heading of each of the paper's columns."""
    overrides: Mapping[str, Any] = field(default_factory=dict)
    """Keys of `data`, for the reader."""


@dataclass(frozen=True)
class Choice:
    """The file that was chosen for one of a paper's records: the paper's own, unless there is a `stand_in`."""

    paper: PaperRecord
    path: Path | None
    """None for a generated record."""
    stand_in: StandIn | None = None
    given: Files = field(default_factory=Files)
    """What the user has said of this file."""

    @property
    def label(self) -> str:
        """What the study runs on, in a few words for a table."""
        if self.stand_in:
            return f"stand-in: {self.stand_in.river}"
        return "generated" if self.paper.generated else "the paper's record"


def named_records(given: Sequence[str], papers: Iterable[tuple[str, PaperRecord]]) -> dict[str, Path]:
    """The path of each record that was `given` as NAME=FILE, by its name; or as FILE, under "".

    `papers` are the records of the studies that are run, with their names. A FILE alone is refused if they have
    several.
    """
    files = {name: paper.file for name, paper in papers if not paper.generated}
    records = {}
    for text in given:
        name, equals, file = text.partition("=")
        if not equals or Path(text).exists():
            name, file = "", text
        if not files:
            raise InputError("--record: this study generates its own series. Remove the option.")
        if name not in files and (name or len(set(files.values())) > 1):
            raise InputError(
                f"--record {text}: say which record this is, as in --record {next(iter(files))}=FILE."
                f"{did_you_mean(name, files)} The records are {listed(files)}."
            )
        records[name] = Path(file).expanduser()
    return records


def _in_folder(paper: PaperRecord, folder: Path) -> Path | None:
    """The paper's record in a folder, if it is there.

    That is the file of the usual name with any ending, or else the only one whose name holds the gauge's. A usual name
    with a digit in it must be matched exactly.
    """
    stem = Path(paper.file).stem
    stand_ins = {each.file for each in paper.stand_ins}
    files = sorted(each for each in folder.iterdir() if each.is_file() and each.suffix.lower() not in _NO_RECORDS)
    if exact := [each for each in files if station_name(each).casefold() == stem]:
        return next((each for each in exact if each.name == paper.file), exact[0])
    gauge = "".join(word for word in words(stem) if word not in _NOT_THE_GAUGE)
    alike = [each for each in files if gauge in "".join(words(each.stem)) and each.name not in stand_ins]
    return alike[0] if len(alike) == 1 and not any(map(str.isdigit, stem)) else None


def choose(name: str, paper: PaperRecord, files: Files) -> Choice:
    """The file to run on for the paper's record of this `name`. Raises `NoRecord` if there is none.

    What the user names outranks what a folder holds, and the paper's own record outranks a stand-in.
    """
    if paper.generated:
        return Choice(paper, None)
    if own := files.records.get(name) or files.records.get(""):
        return Choice(paper, own, None, files)
    if own := files.stand_in:
        return Choice(paper, own, StandIn(file=own.name, river=own.stem, set={}), files)
    if files.folder and (found := _in_folder(paper, files.folder)):
        # If the user has named other records, the columns and keys that were given are for those.
        return Choice(paper, found, None, Files() if files.records else files)
    for stand_in in paper.stand_ins:
        folder = RECORDS if stand_in.bundled else files.folder
        if folder and (folder / stand_in.file).is_file():
            return Choice(paper, folder / stand_in.file, stand_in)
    raise NoRecord(_how_to_supply(paper))


def _how_to_supply(paper: PaperRecord) -> str:
    """What a study lacks without this record, and the ways to give it one. The words follow the study's name."""
    kind = "a long monthly record" if paper.step == "monthly" else f"an {paper.step} record"
    others = listed([f"{each.file} ({each.river})" for each in paper.stand_ins], "or")
    or_others = f" or with {others}" if others else ""
    return (
        f"needs {kind}, and no bundled one can serve. Name the paper's own with --record FILE, or give --data-dir a "
        f"folder with {paper.file} ({paper.gauge}; {paper.period}){or_others}. Or name "
        f"another record, with {listed(paper.needs or paper.columns)}, by --stand-in."
    )
