"""A folder whose trials are kept as they finish, so that a search or a sweep can be resumed."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hydrorun.core.progress import Progress
from hydrorun.core.wording import quoted
from hydrorun.core.workers.base import Workers
from hydrorun.search.rechecking import Recheck
from hydrorun.search.runner import TrialRunner
from hydrorun.spec.experiment import Spec
from hydrorun.store import layout
from hydrorun.store.folder import Draft, finishing
from hydrorun.store.journal import Journal, TrialsFile, locked
from hydrorun.store.start import Start
from hydrorun.store.tables import table_path


def files_of(spec: Spec) -> list[str]:
    """The paths of the files that a spec reads: the station's, any that are joined, and its weather forecasts."""
    files = [file.path for file in (spec.data, *spec.data.join)]
    archive = spec.future.archive if spec.future else None
    if archive and archive.is_dir():
        files += sorted(filter(Path.is_file, archive.iterdir()))
    elif archive:
        files.append(archive)
    return [str(Path(file)) for file in files if file]


@contextmanager
def resumable(draft: Draft, start: Start, workers: Workers, progress: Progress) -> Iterator[TrialRunner]:
    """Gives a trial runner that keeps its results in the `draft`, which is finished when the block ends well.

    If its `start` was by another version, that one's results are checked before they are used.
    """
    how = f"hydrorun {start.kind} --resume {quoted(draft.path)}"
    with locked(draft.path):
        journal = Journal(draft.path)
        trials = TrialsFile(draft.path)
        recheck = recheck_of(
            journal, start.other_version, f"with: hydrorun {start.kind} {quoted(draft.path / layout.CONFIG)}"
        )
        if journal:
            progress.note(f"Trials done already: {len(journal):,}.")
        else:
            progress.note(f"If this is cut short, go on with: {how}")
        try:
            with finishing(draft, then=f"then go on with: {how}"):
                try:
                    yield TrialRunner(workers, journal, progress, trials.show, recheck)
                finally:
                    with suppress(OSError):
                        trials.flush()
            newest = table_path(draft.path, "trials")
            if newest != trials.path:
                progress.note(
                    f"{trials.path} is open in another program, so the full table is {newest.name} beside it."
                )
        except KeyboardInterrupt:
            progress.note(f"Finished trials kept: {len(Journal(draft.path)):,}. Go on with: {how}")
            raise


def recheck_of(journal: Journal, other_version: str, afresh: str) -> Recheck | None:
    """The check of a journal's results, if it has any and an `other_version` stored them.

    `afresh` ends a refusal, and says how to start afresh.
    """
    if not journal or not other_version:
        return None
    refusal = (
        f"{journal.path.parent}: cannot be resumed, because {{reason}}. Old and new scores would be mixed. Finish it "
        f"with the hydrorun that started it, or start afresh {afresh}"
    )
    return Recheck(dict(journal), other_version, refusal)
