"""One hybrid epoch on Jang's Mackey–Glass case, as a whole fit's time over its epochs."""

from collections.abc import Iterator

import numpy as np
import yaml

from benchmarks.bench import ROOT, Bench, Line, Timed, experiment, in_turns, timed

ROUNDS = 3


def run(bench: Bench) -> Iterator[Line]:
    jang = experiment(yaml.safe_load((ROOT / "configs" / "mackey-glass-jang.yaml").read_text(encoding="utf-8")))
    (horizon,), view = jang.spec.horizons, jang.view
    train, test = (
        (view.inputs({})[rows], view.targets([horizon], {})[rows])
        for rows in (jang.samples.usable_in(steps, horizon) for steps in (jang.split.train, jang.split.test))
    )
    assert jang.spec.optimizer
    epochs = jang.spec.optimizer.rounds

    def ours() -> Timed:
        seconds, forecaster = timed(jang.train)
        (sample,) = jang.metric_samples(forecaster, ["test"])["test"]
        error = np.sqrt(np.mean((sample.observed - sample.forecast) ** 2))
        return seconds / len(forecaster.models[0].history.epochs), error

    (own, error), (peer, peer_error) = in_turns(ROUNDS, [ours, lambda: bench.peer("anfis.hybrid", train, test, epochs)])
    yield Line("ANFIS hybrid epoch", "anfis-toolbox", own, peer, 20, f"test RMSE {error:.4f} against {peer_error:.4f}")
