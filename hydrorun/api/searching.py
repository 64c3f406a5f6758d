"""The work of a `fit` with `search` or `select`, whether new or resumed."""

import time
from collections.abc import Sequence
from dataclasses import replace

from hydrorun.api.resumable import resumable
from hydrorun.api.single_run import store_run, train_and_score
from hydrorun.core.progress import Progress
from hydrorun.core.workers.base import Workers
from hydrorun.evaluation.running import prepare_experiments
from hydrorun.search.tuning import Tuner
from hydrorun.spec.experiment import Spec
from hydrorun.stations.loading import with_fill
from hydrorun.stations.record import Record
from hydrorun.store.folder import Draft
from hydrorun.store.journal import trial_table


def search_into(
    draft: Draft, spec: Spec, record: Record, tuner: Tuner, workers: Workers, progress: Progress, notes: Sequence[str]
) -> None:
    """Find the winners, fit them on the `record` with its test period, and finish the folder."""
    started = time.perf_counter()
    with resumable(draft, "fit", workers, progress) as runner:
        tuner.runner = runner
        winner = tuner.run()
        experiments = prepare_experiments(winner, with_fill(record, winner.data.fill), progress)
        outcome = replace(train_and_score(winner, experiments, workers, progress), config=spec.open_ended())
        outcome.tables["trials"] = trial_table(tuner.rows())
        outcome.facts.winners = tuner.summary()
        store_run(draft, outcome, notes, started, progress)
