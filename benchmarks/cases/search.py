"""The wavelet network search of the thesis's chapter V. The script is given the candidates that hydrorun's GA bred."""

from collections.abc import Iterator

from benchmarks.bench import ROOT, Bench, Line, timed
from hydrorun.forecasting.splits import split_record
from hydrorun.search.tuning import Tuner
from hydrorun.spec.loading import load_spec
from hydrorun.spec.models import FFNNSpec
from hydrorun.stations.loading import load_record

SIZE = {"horizons": [1], "device": "cpu"}
"""The study's own population and generations, for one of its horizons."""


def run(bench: Bench) -> Iterator[Line]:
    spec, _ = load_spec(ROOT / "configs" / "studies" / "zakhrouf-ch5" / "wffnn.yaml", SIZE)
    record = load_record(spec.data)

    def search() -> Tuner:
        tuner = Tuner(spec, record)
        tuner.run()
        return tuner

    before, tuner = timed(search)
    candidates = [
        {"wavelet": entry.params["wavelet.name"], "lags": entry.params["lags.flow"], "seed": entry.spec.seed}
        | {"hidden": model.hidden, "activations": [*model.activations, model.output_activation]}
        for entry in tuner.scorers[0].candidates.values()
        if entry.spec and isinstance(model := entry.spec.model, FFNNSpec)
    ]
    flow = record.observed[record.target][~split_record(spec.split, record).test]
    peer, errors = bench.peer("search.judge_all", flow, candidates)
    after, _ = timed(search)
    accuracy = f"best CV MSE {tuner.winners[0].result.score:.3f} against {min(errors):.3f}"
    work = f"Chapter V search, {len(candidates)} candidates"
    yield Line(work, "a plain script", (before + after) / 2, peer, 10, accuracy)
