"""The work of `audit`: each variant of a spec fitted on the record, and some on shuffled data too."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from hydrorun.api.fitting import fit_into
from hydrorun.core.progress import Progress
from hydrorun.core.workers.opening import open_workers
from hydrorun.evaluation.checks import check_test_data
from hydrorun.evaluation.running import prepare_experiments, run_experiments
from hydrorun.reporting.comparison.compare import compare
from hydrorun.search.runner import TrialRunner
from hydrorun.search.subject import Subject
from hydrorun.search.tuning import Tuner
from hydrorun.spec.experiment import Spec
from hydrorun.stations.loading import with_fill
from hydrorun.stations.record import Record
from hydrorun.store import layout
from hydrorun.store.folder import new_run_folder, slug
from hydrorun.studies.audit import Audit, shuffled
from hydrorun.studies.variants import CAUSAL, PLAIN, WHOLE, audited


def run_audit(
    subject: Subject, record: Record, out: Path, jobs: int | None, scheduler: str | None, progress: Progress
) -> Audit:
    """Audit a subject on its record, in a new folder under `out`. `jobs` and `scheduler` serve any search in it."""
    spec = subject.spec
    name = str(spec.name)
    is_searched = bool(spec.search or spec.select)
    tuned = spec.model_copy(update={"sweep": {}})
    with open_workers(jobs, scheduler, spec.device_for_the_work, progress) as workers:
        if is_searched:
            check_test_data(tuned, record)
            tuned = Tuner(tuned, record, TrialRunner(workers, progress=progress)).run()
            record = with_fill(record, tuned.data.fill)

    variants, changes = audited(tuned, record)
    notes = [*subject.notes, *changes]
    if is_searched:
        notes.append("The search ran once, as the spec has it. Every variant has its winner's structure.")
    for variant in variants.values():
        prepare_experiments(variant, record, Progress())  # a fault should show before any training

    with new_run_folder(out, f"{name}-audit", layout.AUDIT_INFO) as draft:
        noise = with_fill(shuffled(record, spec.seed), tuned.data.fill)
        metrics_on_noise = _fit_variants(variants, record, noise, draft.path, progress)
        comparison = compare(draft.path / slug(key) for key in variants)
        if any(entry.times is not None for entry in comparison.entries):
            notes.append("Gaps cost the variants different samples, so all are scored on those they share.")
        as_written = _variant_as_written(tuned, variants)
        audit = Audit(draft.final, name, comparison, metrics_on_noise, as_written, notes, subject.summary)
        audit.write(draft.path, spec.plots.model_dump())
        draft.info["verdict"] = [sentence for sentence, _ in audit.verdict]
    # The folder has been renamed, so its runs are opened again.
    return replace(audit, comparison=compare(draft.final / slug(key) for key in variants))


def _fit_variants(
    variants: Mapping[str, Spec], record: Record, noise: Record, folder: Path, progress: Progress
) -> dict[str, pd.DataFrame]:
    """Store a run of each variant on the `record` inside `folder`, and return metrics on the shuffled `noise`.

    The whole-record and causal variants are scored on the noise, as is the only variant of a spec that has no others.
    """
    metrics_on_noise = {}
    for name, variant in variants.items():
        progress.begin(f"Fitting: {name}")
        fit_into(folder / slug(name), variant.model_copy(update={"name": name}), record)
        if name in (WHOLE, CAUSAL) or len(variants) == 1:
            experiments = prepare_experiments(variant, noise, Progress())
            metrics_on_noise[name] = run_experiments(variant, experiments).tables["metrics"]
        progress.end("done")
    return metrics_on_noise


def _variant_as_written(spec: Spec, variants: Mapping[str, Spec]) -> str:
    """The name of the one among a spec's `variants` that the spec itself is."""
    if len(variants) == 1:
        return PLAIN
    return WHOLE if any(part.look_ahead for part in spec.parts()) else CAUSAL
