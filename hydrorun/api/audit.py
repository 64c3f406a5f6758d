"""`audit`: one spec, run with and without look-ahead."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hydrorun.core.progress import Progress
from hydrorun.spec.loading import SpecSource, load_spec

if TYPE_CHECKING:
    from hydrorun.studies.audit import Audit


def audit(
    spec: SpecSource,
    out: str | os.PathLike[str] = "runs",
    *,
    overrides: Mapping[str, Any] | None = None,
    device: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> "Audit":
    """Find how much of a spec's score is, or would be, look-ahead. The arguments are those of `fit`."""
    progress = progress or Progress()
    parsed, origin = load_spec(spec, {**(overrides or {}), **({"device": device} if device else {})})

    if parsed.future:
        origin.notes.append("An audit is of decompositions, so it leaves future out. fit scores the weather forecasts.")
    parsed = parsed.model_copy(update={"future": None, "refit": False})

    from hydrorun.stations.loading import load_inputs, with_fill

    with origin.locating():
        record = load_inputs(parsed)

        from hydrorun.api.single_run import fit_into
        from hydrorun.core.workers.opening import open_workers
        from hydrorun.evaluation.checks import check_test_data
        from hydrorun.evaluation.running import prepare_experiments, run_experiments
        from hydrorun.reporting.comparison.compare import compare
        from hydrorun.search.runner import TrialRunner
        from hydrorun.search.tuning import Tuner
        from hydrorun.store import layout
        from hydrorun.store.folder import new_run_folder, slug
        from hydrorun.studies.audit import Audit, shuffled
        from hydrorun.studies.variants import CAUSAL, PLAIN, WHOLE, audited

        notes = [*origin.notes, *record.notes]
        for note in notes:
            progress.note(note)
        name, tuned = str(parsed.name), parsed.model_copy(update={"sweep": {}})
        with open_workers(jobs, scheduler, parsed.device_for_the_work, progress) as workers:
            if parsed.search or parsed.select:
                check_test_data(tuned, record)
                tuned = Tuner(tuned, record, TrialRunner(workers, progress=progress)).run()
                record = with_fill(record, tuned.data.fill)
        variants, changes = audited(tuned, record)
        if parsed.search or parsed.select:
            changes.append("The search ran once, as the spec has it. Every variant has its winner's structure.")
        for variant in variants.values():
            prepare_experiments(variant, record, Progress())  # a fault should show before any training
        with new_run_folder(Path(out), f"{name}-audit", layout.AUDIT_INFO) as draft:
            noise, metrics = with_fill(shuffled(record, parsed.seed), tuned.data.fill), {}
            for key, variant in variants.items():
                progress.begin(f"Fitting: {key}")
                fit_into(draft.path / slug(key), variant.model_copy(update={"name": key}), record)
                if key in (WHOLE, CAUSAL) or len(variants) == 1:
                    metrics[key] = run_experiments(variant, prepare_experiments(variant, noise, Progress())).tables[
                        "metrics"
                    ]
                progress.end("done")
            as_written = (
                PLAIN if len(variants) == 1 else WHOLE if any(each.look_ahead for each in tuned.parts()) else CAUSAL
            )
            comparison = compare(draft.path / slug(key) for key in variants)
            if any(entry.times is not None for entry in comparison.entries):
                changes.append("Gaps cost the variants different samples, so all are scored on those they share.")
            result = Audit(draft.final, name, comparison, metrics, as_written, changes)
            result.write(draft.path, parsed.plots.model_dump())
            draft.info["verdict"] = [sentence for sentence, _ in result.verdict]
        return replace(result, comparison=compare(draft.final / slug(key) for key in variants))
