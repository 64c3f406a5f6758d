"""How `fit` and `sweep` start: from a spec, from several, or by going on with `--resume`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from hydrorun.cli.output.console import fail_for
from hydrorun.core.errors import InputError, one_of_many


def run_or_resume(
    verb: Callable[..., Any],
    spec: Path | None,
    folder: Path | None,
    jobs: int | None,
    scheduler: str | None,
    **options: Any,
) -> None:
    """Call `fit` or `sweep` with the options that were given, or resume a folder."""
    from hydrorun.cli.output.progress import ConsoleProgress

    given = {name: value for name, value in options.items() if value}
    if folder and (spec or given):
        raise InputError(
            "--resume goes on with the folder's own spec. Give it no other options but --jobs or --scheduler."
        )
    if not folder and not spec:
        raise InputError(f"Name a spec file, as in: hydrorun {verb.__name__} river.yaml")
    if folder:
        from hydrorun.api.resume import resume

        verb = resume
    with ConsoleProgress() as progress:
        places = {name: value for name, value in (("jobs", jobs), ("scheduler", scheduler)) if value is not None}
        result = verb(folder or spec, progress=progress, **places, **given)

    from hydrorun.cli.output.runs import print_result

    print_result(result)


def run_each(verb: Callable[..., Any], specs: list[Path], **options: Any) -> None:
    """One spec after another. One that fails stops no other, and is named at the end."""
    from hydrorun.cli.output.progress import ConsoleProgress

    given = {name: value for name, value in options.items() if value is not None}
    runs, failures = [], dict[str, Exception]()
    for number, spec in enumerate(specs, start=1):
        with one_of_many(str(spec), failures), ConsoleProgress() as progress:
            progress.heading(f"{spec} ({number} of {len(specs)})")
            runs.append(verb(spec, progress=progress, **given))

    from hydrorun.cli.output.runs import print_runs

    if runs:
        print_runs(runs)
    fail_for(failures, len(specs), "spec")
