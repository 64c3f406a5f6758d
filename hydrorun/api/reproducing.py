"""The work of `reproduce`, whether new or resumed: plan the studies, run their fits, and write their pages."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from hydrorun.api.resumable import recheck_of
from hydrorun.core.errors import InputError
from hydrorun.core.progress import Progress
from hydrorun.core.wording import quoted
from hydrorun.core.workers.base import Workers
from hydrorun.core.workers.opening import open_workers
from hydrorun.search.runner import TrialRunner
from hydrorun.search.scorer import none_succeeded
from hydrorun.search.trial import OK, Result
from hydrorun.store import layout
from hydrorun.store.folder import Draft, finishing, new_resumable_folder
from hydrorun.store.journal import Journal, locked
from hydrorun.store.start import code_checksum, other_version
from hydrorun.studies.check import check, require_reference, update_reference
from hydrorun.studies.duration import expected_duration
from hydrorun.studies.files import Files, NoRecord
from hydrorun.studies.plan import Plan, make_plan
from hydrorun.studies.reproduction import Reproduction
from hydrorun.studies.results import Results
from hydrorun.studies.study import Study
from hydrorun.version import VERSION


def plan_studies(studies: list[Study], budget: str, files: Files, device: str | None, progress: Progress) -> list[Plan]:
    """A plan for each study that has a record among the `files`. The others are noted, or refused if that is all."""
    plans = []
    lacking = []
    for study in studies:
        try:
            plans.append(make_plan(study, budget, files, device))
        except NoRecord as error:
            lacking.append(str(error))
    if not plans:
        raise InputError("\n".join(lacking))
    for reason in lacking:
        progress.note(f"Not run: {reason}")
    sources = [source for plan in plans for source in plan.sources.values()]
    for note in dict.fromkeys(note for source in sources for note in source.record.notes):
        progress.note(note)
    return plans


@dataclass(frozen=True)
class Reproducer:
    """Runs the plans of some studies in one folder, and writes each study's page as soon as its fits are done."""

    plans: list[Plan]
    budget: str
    """The name of the budget that was asked for."""
    checks: bool
    updates_reference: bool
    progress: Progress

    def run(self, out: Path, resume: Path | None, jobs: int | None, scheduler: str | None) -> dict[str, Reproduction]:
        """Each study's reproduction by its name, from a new folder under `out` or from the folder to `resume`."""
        if self.checks:
            for plan in self.plans:
                require_reference(plan)
        finished = {}
        with open_workers(jobs, scheduler, self._device(), self.progress) as workers:
            draft = self._open_folder(out, resume)
            again = f"add --resume {quoted(draft.path)} to the same command."
            if duration := expected_duration(self.plans, Journal(draft.path), workers.count):
                self.progress.note(f"{duration} If it is cut short, {again}")
            with locked(draft.path), finishing(draft, then=f"then {again}"):
                self.progress.count("Fitting", sum(len(plan.jobs) for plan in self.plans))
                runner = self._runner(draft, workers)
                for results in self._fit(runner):
                    finished[results.plan] = self._publish(results, draft.path)
                self.progress.end()
                runner.closing_notes()
        return {plan.study.name: finished[plan] for plan in self.plans}

    def _runner(self, draft: Draft, workers: Workers) -> TrialRunner:
        """What runs the fits that the `draft` lacks. It first checks any that another version of hydrorun stored."""
        journal = Journal(draft.path)
        started_by = other_version(draft.info.get("version", VERSION), draft.info.get("code"))
        return TrialRunner(
            workers, journal, self.progress, recheck=recheck_of(journal, started_by, "without --resume.")
        )

    def _device(self) -> str:
        """The device to open workers for: the CPU, unless some fit is to run elsewhere."""
        devices = (job.measurement.spec.device_for_the_work for plan in self.plans for job in plan.jobs)
        return next((device for device in devices if device != "cpu"), "cpu")

    def _open_folder(self, out: Path, resume: Path | None) -> Draft:
        """The folder to `resume`, or else a new one under `out`, with the budget and the records in its facts."""
        if resume:
            draft = Draft.reopened(resume, layout.STUDY_INFO)
        else:
            name = f"reproduce-{self.plans[0].study.name}" if len(self.plans) == 1 else "reproduce"
            draft = new_resumable_folder(out, name, layout.STUDY_INFO)
            draft.info |= {"version": VERSION, "code": code_checksum()}
        records = {plan.study.name: [source.description for source in plan.sources.values()] for plan in self.plans}
        draft.info |= {"budget": self.budget, "records": records}
        return draft

    def _fit(self, runner: TrialRunner) -> Iterator[Results]:
        """Run the fits of all the plans as one batch, and yield each plan's results when its last fit has ended."""
        places = [(plan, i) for plan in self.plans for i in range(len(plan.jobs))]
        done: dict[Plan, dict[int, Result]] = {plan: {} for plan in self.plans}
        for position, result in runner.results([plan.jobs[i].measurement for plan, i in places]):
            plan, i = places[position]
            done[plan][i] = result
            if len(done[plan]) == len(plan.jobs):
                yield Results(plan, [each for _, each in sorted(done[plan].items())])

    def _publish(self, results: Results, folder: Path) -> Reproduction:
        """Write one study's page inside `folder`, after any check or new reference. Raises if every fit failed."""
        name = results.plan.study.name
        if not any(result.status == OK for result in results.results):
            raise none_succeeded(results.results, f"fits of {name}")
        if self.updates_reference:
            self.progress.note(f"Wrote {update_reference(results)}")
        reproduction = Reproduction(folder / name, results, check(results) if self.checks else None)
        reproduction.write()
        if len(self.plans) > 1 and self.budget != "quick":
            self.progress.note(f"{name} is done: {reproduction.report}")
        return reproduction
