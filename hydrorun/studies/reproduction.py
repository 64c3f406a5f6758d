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


def _budget(plan: Plan) -> str:
    budget = plan.budget
    changes = [
        f"{key.removeprefix('search.space.')} {value}" + f" in {pattern}.yaml" * (pattern != "*")
        for pattern, keys in budget.set.items()
        for key, value in keys.items()
    ]
    seeds = f"medians of {budget.seeds} seeds" if budget.seeds > 1 else "one seed"
    seeds += f", but one for {listed(budget.once)}" if budget.once else ""
    cut = [f"a stand-in's last {budget.steps:,} steps"] if budget.steps else []
    return f"{plan.budget_name}, {'; '.join([seeds, *cut, *changes])}"


@dataclass(frozen=True, eq=False)
class Reproduction:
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
        results, plan = self.results, self.results.plan
        manifest, rebuilt = plan.study.manifest, [Rebuilt(table, results) for table in plan.study.manifest.tables]
        records = list(dict.fromkeys(source.description for source in plan.sources.values()))
        facts = {"Paper": manifest.paper, "Record": "; ".join(records), "Budget": _budget(plan)}
        findings = [(paragraph, False) for paragraph in self.finding]
        findings += [(failure, True) for failure in results.failures + results.undefined]
        if self.verdict:
            faults = self.verdict.faults
            more = [f"And {counted(len(faults) - 8, 'more figure')}."] * (len(faults) > 8)
            findings += [(text, bool(faults)) for text in (self.verdict.sentence, *faults[:8], *more)]
        claims = [claim_table(results, caveats(results, list(results.models)))] * bool(manifest.claims)
        legend = (
            "Reproduced figures decompose the whole record first, and ± is their median deviation over seeds. Live is "
            "the same fitted model fed from the past alone, and causal is the design fitted again that way. Without a "
            "decomposition the three are one. Same memory has trailing means in the place of the decomposition, and "
            "init is the spec that hydrorun init writes, with all the record's columns."
        )
        return Document(
            f"{plan.study.name}: {manifest.title}",
            facts,
            findings,
            tables=[
                *filter(None, (table.side_by_side() for table in rebuilt)),
                *claims,
                *filter(None, [improvement_table(results)]),
            ],
            details=list(filter(None, [*(table.in_full() for table in rebuilt), further_metrics_table(results)])),
            notes=[*manifest.notes, *plan.notes, legend],
        )

    def plot(self, name: str = "scores", style: Style = None) -> Figure:
        """One of the page's figures, by the name of its file in plots/. `style` is as for `Run.plot`."""
        return figure_named(name, drawings(self.results), style)

    def _repr_html_(self) -> str:
        return html.fragment(self.document)

    def write(self) -> None:
        (self.folder / "specs").mkdir(parents=True, exist_ok=True)
        for fit in self.results.plan.jobs:
            if fit.measurement.spec.seed == 0 and not fit.model.startswith(CONTROL):
                write_config(
                    self.folder / "specs", fit.measurement.spec.plain(), f"{slug(fit.model)}-{fit.protocol}.yaml"
                )
        seeds = self.results.seeds
        write_table(seeds[seeds["model"].isin(list(self.results.models))], self.folder / "seeds.csv")
        write_table(self.figures, self.folder / "figures.csv")
        replace_text(self.folder / "tables.md", markdown.render(self.document))
        replace_text(self.folder / "tables.tex", latex.render(self.document, self.name))
        document = replace(self.document, pictures=write_figures(self.results, self.folder / layout.PLOTS))
        page = html.environment().get_template("study.html")
        key, is_leaky = key_of(self.results), bool(self.results.leaky)
        replace_text(self.report, page.render(document=document, finding=self.finding, key=key, is_leaky=is_leaky))
