"""A finished study: its document, and its folder."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from hydrorun.core.wording import counted, listed
from hydrorun.reporting.drawing.saving import Style, figure_named
from hydrorun.reporting.formats import html, latex, markdown
from hydrorun.reporting.formats.document import Document
from hydrorun.store import layout
from hydrorun.store.folder import slug
from hydrorun.store.tables import write_table
from hydrorun.store.write import write_config
from hydrorun.store.writing import replace_text
from hydrorun.studies.check import Verdict
from hydrorun.studies.claims import claim_table
from hydrorun.studies.page.figures import drawings, write_figures
from hydrorun.studies.page.finding import finding
from hydrorun.studies.page.further_tables import further_metrics_table, improvement_table
from hydrorun.studies.page.key import key_of
from hydrorun.studies.plan import CONTROL, Plan
from hydrorun.studies.results import Results
from hydrorun.studies.tables import Rebuilt, caveats

_MOST_FAULTS = 8
"""Of a check's faults, the page names so many and counts the rest."""
_LEGEND = (
    "Reproduced figures decompose the whole record first, and ± is their median deviation over seeds. Live is "
    "the same fitted model fed from the past alone, and causal is the design fitted again that way. Without a "
    "decomposition the three are one. Same memory has trailing means in the place of the decomposition, and "
    "init is the spec that hydrorun init writes, with all the record's columns."
)


def _budget_text(plan: Plan) -> str:
    """A plan's budget in words: its name, its seeds, how it cuts a stand-in, and the keys that it sets."""
    budget = plan.budget
    seeds = f"medians of {budget.seeds} seeds" if budget.seeds > 1 else "one seed"
    if budget.once:
        seeds += f", but one for {listed(budget.once)}"
    parts = [seeds]
    if budget.steps:
        parts.append(f"a stand-in's last {budget.steps:,} steps")
    for pattern, keys in budget.set.items():
        where = "" if pattern == "*" else f" in {pattern}.yaml"
        parts += [f"{key.removeprefix('search.space.')} {value}{where}" for key, value in keys.items()]
    return f"{plan.budget_name}, {'; '.join(parts)}"


def _check_findings(verdict: Verdict) -> list[tuple[str, bool]]:
    """A check's sentence and its first faults, all marked as warnings if it failed."""
    texts = [verdict.sentence, *verdict.faults[:_MOST_FAULTS]]
    if len(verdict.faults) > _MOST_FAULTS:
        texts.append(f"And {counted(len(verdict.faults) - _MOST_FAULTS, 'more figure')}.")
    return [(text, bool(verdict.faults)) for text in texts]


@dataclass(frozen=True, eq=False)
class Reproduction:
    """One study that has been run: its `finding`, its `figures` beside the paper's, and its page in `folder`."""

    folder: Path
    results: Results
    verdict: Verdict | None
    """None unless it was checked."""

    def __repr__(self) -> str:
        return f"Reproduction({str(self.folder)!r})"

    @property
    def name(self) -> str:
        return self.results.plan.study.name

    @property
    def report(self) -> Path:
        return self.folder / layout.REPORT

    @cached_property
    def figures(self) -> pd.DataFrame:
        """The published figures beside hydrorun's and the baselines, with their spread over seeds."""
        return self.results.figures()

    @cached_property
    def finding(self) -> list[str]:
        """What came out, in a few short paragraphs."""
        return finding(self.results)

    @cached_property
    def document(self) -> Document:
        """The study as a page to read: the finding, the main figures, and the paper's tables in full."""
        results = self.results
        plan = results.plan
        manifest = plan.study.manifest
        rebuilt = [Rebuilt(table, results) for table in manifest.tables]
        records = dict.fromkeys(source.description for source in plan.sources.values())
        facts = {"Paper": manifest.paper, "Record": "; ".join(records), "Budget": _budget_text(plan)}

        findings = [(paragraph, False) for paragraph in self.finding]
        findings += [(failure, True) for failure in results.failures + results.undefined]
        if self.verdict:
            findings += _check_findings(self.verdict)

        tables = [table.side_by_side() for table in rebuilt]
        if manifest.claims:
            tables.append(claim_table(results, caveats(results, list(results.models))))
        tables.append(improvement_table(results))
        details = [*(table.in_full() for table in rebuilt), further_metrics_table(results)]
        return Document(
            f"{plan.study.name}: {manifest.title}",
            facts,
            findings,
            tables=[table for table in tables if table],
            details=[table for table in details if table],
            notes=[*manifest.notes, *plan.notes, _LEGEND],
        )

    def plot(self, name: str = "scores", style: Style = None) -> Figure:
        """One of the page's figures, by the name of its file in plots/. `style` is as for `Run.plot`."""
        return figure_named(name, drawings(self.results), style)

    def _repr_html_(self) -> str:
        return html.fragment(self.document)

    def write(self) -> None:
        """Write the study's folder: its specs, its scores as CSV, its tables as Markdown and LaTeX, and its page."""
        self._write_specs()
        seeds = self.results.seeds
        write_table(seeds[seeds["model"].isin(list(self.results.models))], self.folder / "seeds.csv")
        write_table(self.figures, self.folder / "figures.csv")
        replace_text(self.folder / "tables.md", markdown.render(self.document))
        replace_text(self.folder / "tables.tex", latex.render(self.document, self.name))
        document = replace(self.document, pictures=write_figures(self.results, self.folder / layout.PLOTS))
        template = html.environment().get_template("study.html")
        page = template.render(
            document=document, finding=self.finding, key=key_of(self.results), is_leaky=bool(self.results.leaky)
        )
        replace_text(self.report, page)

    def _write_specs(self) -> None:
        """Write the first seed's spec of each model under each protocol, for `fit` to run. Controls are left out."""
        folder = self.folder / "specs"
        folder.mkdir(parents=True, exist_ok=True)
        for fit in self.results.plan.jobs:
            spec = fit.measurement.spec
            if spec.seed == 0 and not fit.model.startswith(CONTROL):
                write_config(folder, spec.plain(), f"{slug(fit.model)}-{fit.protocol}.yaml")
