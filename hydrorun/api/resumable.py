"""A folder whose trials are kept as they finish, so that a search or a sweep can be resumed."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hydrorun.core.progress import Progress
from hydrorun.core.wording import quoted
from hydrorun.core.workers.base import Workers
from hydrorun.search.runner import TrialRunner
from hydrorun.spec.experiment import Spec
from hydrorun.store.folder import Draft, finishing
from hydrorun.store.journal import Journal, TrialsFile, locked
from hydrorun.store.tables import table_path


def files_of(spec: Spec) -> list[str]:
    files = [file.path for file in (spec.data, *spec.data.join)]
    archive = spec.future.archive if spec.future else None
    if archive:
        files += sorted(filter(Path.is_file, archive.iterdir())) if archive.is_dir() else [archive]
    return [str(Path(file)) for file in files if file]


@contextmanager
def resumable(draft: Draft, command: str, workers: Workers, progress: Progress) -> Iterator[TrialRunner]:
    """A trial runner that keeps its results in the folder, which is finished when the block ends well."""
    how = f"hydrorun {command} --resume {quoted(draft.path)}"
    with locked(draft.path):
        journal, trials = Journal(draft.path), TrialsFile(draft.path)
        progress.note(
            f"Trials done already: {len(journal):,}." if journal else f"If this is cut short, go on with: {how}"
        )
        try:
            with finishing(draft, then=f"then go on with: {how}"):
                try:
                    yield TrialRunner(workers, journal, progress, trials.show)
                finally:
                    with suppress(OSError):
                        trials.flush()
            if (newest := table_path(draft.path, "trials")) != trials.path:
                progress.note(
                    f"{trials.path} is open in another program, so the full table is {newest.name} beside it."
                )
        except KeyboardInterrupt:
            progress.note(f"Finished trials kept: {len(Journal(draft.path)):,}. Go on with: {how}")
            raise
