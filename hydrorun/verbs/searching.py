"""The work of a `fit` with `search` or `select`, whether new or resumed."""

from dataclasses import replace
from pathlib import Path

from hydrorun.forecasting.lineup import prepare
from hydrorun.forecasting.progress import Progress
from hydrorun.search.tuning import Tuner
from hydrorun.search.workers import Workers
from hydrorun.spec.experiment import Spec
from hydrorun.stations.loading import with_fill
from hydrorun.stations.record import Record
from hydrorun.store.folder import Draft
from hydrorun.store.journal import trial_table
from hydrorun.verbs.running import Extras, resumable, run_and_store


def files_of(spec: Spec) -> list[str]:
    return [str(Path(file.path)) for file in (spec.data, *spec.data.join) if file.path]


def search_into(
    draft: Draft, spec: Spec, record: Record, tuner: Tuner, workers: Workers, progress: Progress, extras: Extras
) -> None:
    with resumable(draft, "fit", workers, progress) as judge:
        tuner.judge = judge
        winner = tuner.run()
        extras = replace(
            extras,
            config=spec.open_ended(),
            tables={"trials": trial_table(tuner.rows())},
            facts={"winners": tuner.summary()},
        )
        record = with_fill(record, winner.data.fill)
        run_and_store(draft, winner, prepare(winner, record, progress), workers, progress, extras)
