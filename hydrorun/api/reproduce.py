"""`reproduce`: published studies, run again."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hydrorun.api.arguments import File
from hydrorun.core.errors import InputError
from hydrorun.core.progress import Progress
from hydrorun.core.wording import listed
from hydrorun.spec.frames import Table, as_file, as_files, one_or_many
from hydrorun.store import layout
from hydrorun.studies.files import Files, named_records
from hydrorun.studies.manifest import BUDGETS
from hydrorun.studies.study import find_studies

if TYPE_CHECKING:
    from hydrorun.studies.reproduction import Reproduction


def reproduce(
    *studies: str,
    out: File = "runs",
    data_dir: File | None = None,
    stand_in: "Table | None" = None,
    quick: bool = False,
    budget: str | None = None,
    check: bool = False,
    update_reference: bool = False,
    resume: File | None = None,
    device: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    record: "Table | Sequence[File] | Mapping[str, Table]" = (),
    columns: Mapping[str, str] | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> dict[str, "Reproduction"]:
    """Run the named studies, or all that have a record, and write their tables into a new folder under `out`.

    With `check`, each result has a `verdict`. `resume` names the folder of an earlier attempt, whose fits are kept.
    `record` is a paper's own, as FILE or NAME=FILE, with the headings of its `columns` and the reader's `overrides`.
    """
    progress = progress or Progress()
    budget = _budget_name(budget, quick)
    if check and update_reference:
        raise InputError("--check and --update-reference exclude each other: figures always agree with themselves.")
    frames = Path(out) / layout.FRAMES
    stand_in_file = None if stand_in is None else as_file(stand_in, frames)
    found = find_studies(studies)
    papers = [each for study in found for each in study.manifest.records.items()]
    records = named_records(_record_files(record, frames), papers)
    files = Files(folder_of(data_dir), stand_in_file, records, columns or {}, overrides or {})

    from hydrorun.api.reproducing import Reproducer, plan_studies

    plans = plan_studies(found, budget, files, device, progress)
    reproducer = Reproducer(plans, budget, check, update_reference, progress)
    return reproducer.run(Path(out), Path(resume) if resume else None, jobs, scheduler)


def folder_of(data_dir: File | None) -> Path | None:
    """`--data-dir` as a path, if it was given. Raises `InputError` unless it is a folder."""
    if data_dir is None:
        return None
    if not os.path.isdir(data_dir):  # noqa: PTH112 (Path.is_dir raises on a long name)
        raise InputError(f"--data-dir {data_dir}: there is no such folder. Name the folder that holds the records.")
    return Path(data_dir)


def _record_files(record: Any, frames: Path) -> list[str]:
    """The argument `record` as texts of the form FILE or NAME=FILE. Any DataFrame is saved under `frames`."""
    if isinstance(record, Mapping):
        return [f"{name}={as_file(table, frames, name)}" for name, table in record.items()]
    return [str(file) for file in as_files(one_or_many(record), frames)]


def _budget_name(budget: str | None, quick: bool) -> str:
    """The budget that `--budget` and `--quick` ask for between them: full, if neither is given."""
    if budget is None:
        return "quick" if quick else "full"
    if budget not in BUDGETS or (quick and budget != "quick"):
        raise InputError(f"--budget {budget}: choose one of {listed(BUDGETS, 'or')}. --quick is short for the first.")
    return budget
