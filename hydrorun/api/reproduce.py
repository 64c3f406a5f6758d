"""`reproduce`: published studies, run again."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hydrorun.core.errors import InputError
from hydrorun.core.progress import Progress
from hydrorun.core.wording import listed, quoted
from hydrorun.spec.frames import Table, as_file, as_files, one_or_many
from hydrorun.store import layout
from hydrorun.studies.files import Files, NoRecord, named_records
from hydrorun.studies.manifest import BUDGETS
from hydrorun.studies.study import Study, find_studies

if TYPE_CHECKING:
    from hydrorun.store.folder import Draft
    from hydrorun.studies.plan import Plan
    from hydrorun.studies.reproduction import Reproduction

PathLike = str | os.PathLike[str]


def reproduce(
    *studies: str,
    out: PathLike = "runs",
    data_dir: PathLike | None = None,
    stand_in: "Table | None" = None,
    quick: bool = False,
    budget: str | None = None,
    check: bool = False,
    update_reference: bool = False,
    resume: PathLike | None = None,
    device: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    record: "Table | Sequence[PathLike] | Mapping[str, Table]" = (),
    columns: Mapping[str, str] | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> dict[str, "Reproduction"]:
    """Run the named studies, or all that have a record, and write their tables into a new folder under `out`.

    With `check`, each result has a `verdict`. `resume` names the folder of an earlier attempt, whose fits are kept.
    `record` is a paper's own, as FILE or NAME=FILE, with the headings of its `columns` and the reader's `overrides`.
    """
    progress, budget = progress or Progress(), _budget(budget, quick)
    if check and update_reference:
        raise InputError("--check and --update-reference exclude each other: figures always agree with themselves.")
    frames, earlier = Path(out) / layout.FRAMES, Path(resume) if resume else None
    own, found = None if stand_in is None else as_file(stand_in, frames), find_studies(studies)
    records = named_records(
        _record_files(record, frames), (each for study in found for each in study.manifest.records.items())
    )
    plans = _plans(
        found, budget, Files(folder_of(data_dir), own, records, columns or {}, overrides or {}), device, progress
    )

    from hydrorun.core.workers.opening import open_workers
    from hydrorun.search.runner import TrialRunner
    from hydrorun.search.scorer import none_succeeded
    from hydrorun.search.trial import OK, Result
    from hydrorun.store.folder import finishing
    from hydrorun.store.journal import Journal, locked
    from hydrorun.studies import check as checking
    from hydrorun.studies.duration import expected_duration
    from hydrorun.studies.reproduction import Reproduction
    from hydrorun.studies.results import Results

    if check:
        for plan in plans:
            checking.require_reference(plan)
    places = [(plan, i) for plan in plans for i in range(len(plan.jobs))]
    results = {plan: dict[int, Result]() for plan in plans}
    finished: dict[str, Reproduction] = {}
    with open_workers(jobs, scheduler, _device(plans), progress) as workers:
        draft = _draft(Path(out), plans, earlier, budget)
        again = f"add --resume {quoted(draft.path)} to the same command."
        if duration := expected_duration(plans, Journal(draft.path), workers.count):
            progress.note(f"{duration} If it is cut short, {again}")
        with locked(draft.path), finishing(draft, then=f"then {again}"):
            progress.count("Fitting", len(places))
            runner = TrialRunner(workers, Journal(draft.path), progress)
            for position, result in runner.results([plan.jobs[i].measurement for plan, i in places]):
                plan, i = places[position]
                results[plan][i] = result
                if len(results[plan]) < len(plan.jobs):
                    continue
                whole = Results(plan, [result for _, result in sorted(results[plan].items())])
                if not any(each.status == OK for each in whole.results):
                    raise none_succeeded(whole.results, f"fits of {plan.study.name}")
                if update_reference:
                    progress.note(f"Wrote {checking.update_reference(whole)}")
                done = Reproduction(draft.path / plan.study.name, whole, checking.check(whole) if check else None)
                done.write()
                finished[done.name] = done
                if len(plans) > 1 and budget != "quick":
                    progress.note(f"{done.name} is done: {done.report}")
            progress.end()
    return {plan.study.name: finished[plan.study.name] for plan in plans}


def folder_of(data_dir: PathLike | None) -> Path | None:
    if data_dir is not None and not os.path.isdir(data_dir):  # noqa: PTH112 (Path.is_dir raises on a long name)
        raise InputError(f"--data-dir {data_dir}: there is no such folder. Name the folder that holds the records.")
    return None if data_dir is None else Path(data_dir)


def _device(plans: list["Plan"]) -> str:
    """The CPU, unless some fit is to run elsewhere."""
    devices = (job.measurement.spec.device_for_the_work for plan in plans for job in plan.jobs)
    return next((device for device in devices if device != "cpu"), "cpu")


def _record_files(record: Any, frames: Path) -> list[str]:
    """Each as FILE or NAME=FILE."""
    if isinstance(record, Mapping):
        return [f"{name}={as_file(table, frames, name)}" for name, table in record.items()]
    return [str(file) for file in as_files(one_or_many(record), frames)]


def _budget(budget: str | None, quick: bool) -> str:
    if budget not in (None, *BUDGETS) or (quick and budget not in (None, "quick")):
        raise InputError(f"--budget {budget}: choose one of {listed(BUDGETS, 'or')}. --quick is short for the first.")
    return budget or ("quick" if quick else "full")


def _plans(
    studies: list[Study],
    budget: str,
    files: Files,
    device: str | None,
    progress: Progress,
) -> list["Plan"]:
    """Among several studies, one without a record is passed over."""
    from hydrorun.studies.plan import make_plan

    plans, lacking = [], []
    for study in studies:
        try:
            plans.append(make_plan(study, budget, files, device))
        except NoRecord as error:
            lacking.append(str(error))
    if not plans:
        raise InputError("\n".join(lacking))
    for reason in lacking:
        progress.note(f"Not run: {reason}")
    for note in dict.fromkeys(note for plan in plans for each in plan.sources.values() for note in each.record.notes):
        progress.note(note)
    return plans


def _draft(out: Path, plans: list["Plan"], resume: Path | None, budget: str) -> "Draft":
    from hydrorun.store import layout
    from hydrorun.store.folder import Draft, new_resumable_folder
    from hydrorun.version import VERSION

    if resume:
        draft = Draft.reopened(resume, layout.STUDY_INFO)
    else:
        name = f"reproduce-{plans[0].study.name}" if len(plans) == 1 else "reproduce"
        draft = new_resumable_folder(out, name, layout.STUDY_INFO)
    records = {plan.study.name: [source.description for source in plan.sources.values()] for plan in plans}
    draft.info |= {"budget": budget, "records": records, "version": VERSION}
    return draft
