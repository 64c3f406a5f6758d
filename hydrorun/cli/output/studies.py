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
    """What a study would run on, given the files in `data_dir`, or what it lacks; as a cell of a table."""
    labels = []
    for name, paper in study.manifest.records.items():
        try:
            labels.append(choose(name, paper, Files(data_dir)).label)
        except NoRecord:
            labels.append(f"needs {paper.step} data")
    return "; ".join(dict.fromkeys(labels))


def _table_numbers(study: Study) -> str:
    """The numbers of the paper's tables that a study rebuilds. Three or more of one chapter are given as a range."""
    numbers = list(dict.fromkeys(table.printed_number for table in study.manifest.tables))
    if len(numbers) < 3 or numbers[0].isdecimal():
        return ", ".join(numbers)
    return f"{numbers[0]}–{numbers[-1]}"


def print_studies(data_dir: Path | None) -> None:
    """Print a table of the bundled studies, with the record that each would run on."""
    console = open_console()
    rows = [
        [study.name, _table_numbers(study), study.manifest.title, _runs_on(study, data_dir)] for study in all_studies()
    ]
    show_table(console, TextTable("Studies", ["Study", "Tables", "Design", "Runs on"], [rows], 4), unfolded=17)
    console.print()
    say(console, "Run one with: hydrorun reproduce zhou-mackey-glass --quick")
    say(console, "--data-dir names a folder with the papers' records, or stand-ins. A study that needs one says which.")


def print_reproduction(result: "Reproduction") -> None:
    """Print a study's finding and main tables, and where its report is."""
    console = open_console()
    show_document(console, result.document)
    show_path(console, "Report", result.report)
    console.print()


def print_checks(results: Mapping[str, "Reproduction"]) -> None:
    """Print a table of the studies' checks, if several were checked. Raises `RunError` if any check failed."""
    verdicts = {name: result.verdict for name, result in results.items() if result.verdict}
    if len(verdicts) > 1:
        rows = [[name, verdict.sentence] for name, verdict in verdicts.items()]
        show_table(open_console(), TextTable("Checks", ["Study", "Result"], [rows], 2))
    if failed := [name for name, verdict in verdicts.items() if verdict.faults]:
        raise RunError(f"The check failed for {listed(failed)}. The figures at fault are named above.")


def print_audit(audit: "Audit") -> None:
    """Print an audit's verdict and table, and where its report is."""
    console = open_console()
    show_document(console, audit.document)
    show_path(console, "Report", audit.report)
