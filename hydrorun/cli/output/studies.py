"""What `reproduce` and `audit` print."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from hydrorun.cli.output.console import open_console, show_path
from hydrorun.core.errors import RunError
from hydrorun.core.wording import listed
from hydrorun.reporting.formats.document import TextTable
from hydrorun.reporting.formats.terminal import say, show_document, show_table
from hydrorun.studies.files import Files, NoRecord, choose
from hydrorun.studies.study import Study, all_studies

if TYPE_CHECKING:
    from hydrorun.studies.audit import Audit
    from hydrorun.studies.reproduction import Reproduction


def _runs_on(study: Study, data_dir: Path | None) -> str:
    labels = []
    for name, paper in study.manifest.records.items():
        try:
            labels.append(choose(name, paper, Files(data_dir)).label)
        except NoRecord:
            labels.append(f"needs {paper.step} data")
    return "; ".join(dict.fromkeys(labels))


def print_studies(data_dir: Path | None) -> None:
    console, rows = open_console(), []
    for study in all_studies():
        numbers = list(dict.fromkeys(table.number.partition("-")[0] for table in study.manifest.tables))
        tables = ", ".join(numbers) if len(numbers) < 3 or numbers[0].isdecimal() else f"{numbers[0]}–{numbers[-1]}"
        rows.append([study.name, tables, study.manifest.title, _runs_on(study, data_dir)])
    show_table(console, TextTable("Studies", ["Study", "Tables", "Design", "Runs on"], [rows], 4), unfolded=17)
    console.print()
    say(console, "Run one with: hydrorun reproduce zhou-mackey-glass --quick")
    say(console, "--data-dir names a folder with the papers' records, or stand-ins. A study that needs one says which.")


def print_reproduction(result: "Reproduction") -> None:
    console = open_console()
    show_document(console, result.document)
    show_path(console, "Report", result.report)
    console.print()


def print_checks(results: Mapping[str, "Reproduction"]) -> None:
    """Raises if any failed."""
    verdicts = {name: result.verdict for name, result in results.items() if result.verdict}
    if len(verdicts) > 1:
        rows = [[name, verdict.sentence] for name, verdict in verdicts.items()]
        show_table(open_console(), TextTable("Checks", ["Study", "Result"], [rows], 2))
    if failed := [name for name, verdict in verdicts.items() if verdict.faults]:
        raise RunError(f"The check failed for {listed(failed)}. The figures at fault are named above.")


def print_audit(audit: "Audit") -> None:
    console = open_console()
    show_document(console, audit.document)
    show_path(console, "Report", audit.report)
