"""The work of a `fit` with `search` or `select`, whether new or resumed."""

import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hydrorun.api.fitting import store_run, train_and_score
from hydrorun.api.resumable import files_of, resumable
from hydrorun.core.progress import Progress
from hydrorun.core.workers.base import Workers
from hydrorun.evaluation.checks import check_test_data
from hydrorun.evaluation.running import prepare_experiments
from hydrorun.search.subject import notes_on_search
from hydrorun.search.tuning import Tuner
from hydrorun.spec.experiment import Spec
from hydrorun.stations.loading import with_fill
from hydrorun.stations.record import Record
from hydrorun.store.folder import Draft, new_resumable_folder
from hydrorun.store.journal import trial_table
from hydrorun.store.start import Start, write_start


def start_search(
    out: Path,
    spec: Spec,
    spec_file: Path | None,
    record: Record,
    workers: Workers,
    progress: Progress,
    notes: Sequence[str],
) -> Path:
    """Run a spec's search in a new folder under `out`, which can be resumed, and return that folder.

    `spec_file` is the file that the spec was read from, if any. `notes` are those from reading it and the record.
    """
    check_test_data(spec, record)
    tuner = Tuner(spec, record)
    draft = new_resumable_folder(out, str(spec.name))
    of_the_spec = [note for note in notes if note not in record.notes]
    start = write_start(draft.path, "fit", spec.open_ended(), spec_file, files_of(spec), of_the_spec)
    search_into(draft, start, spec, record, tuner, workers, progress)
    return draft.final


def search_into(
    draft: Draft, start: Start, spec: Spec, record: Record, tuner: Tuner, workers: Workers, progress: Progress
) -> None:
    """Run the trials that the `draft` lacks, fit the winners on the `record` with its test period, and finish it."""
    started = time.perf_counter()
    on_the_network = notes_on_search(spec)
    for note in on_the_network:
        progress.note(note)
    with resumable(draft, start, workers, progress) as runner:
        tuner.runner = runner
        winner = tuner.run()
        notes = [*start.notes, *record.notes, *on_the_network, *runner.closing_notes()]
        experiments = prepare_experiments(winner, with_fill(record, winner.data.fill), progress)
        outcome = replace(train_and_score(winner, experiments, workers, progress), config=spec.open_ended())
        outcome.tables["trials"] = trial_table(tuner.rows())
        outcome.facts.winners = tuner.summary()
        store_run(draft, outcome, notes, started, progress)
