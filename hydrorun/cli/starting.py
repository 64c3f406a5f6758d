"""How `fit`, `sweep` and `pretrain` start: from a spec, from several, or by going on with `--resume`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from hydrorun.cli.output.console import fail_for
from hydrorun.core.errors import InputError, one_of_many


def run_or_resume(
    command: Callable[..., Any],
    spec: Path | None,
    folder: Path | None,
    jobs: int | None,
    scheduler: str | None,
    **options: Any,
) -> None:
    """Call a `command` such as `fit` on the `spec` with the options that were given, or resume `folder`; then print."""
    from hydrorun.cli.output.progress import ConsoleProgress

    given = {name: value for name, value in options.items() if value}
    if folder and (spec or given):
        raise InputError(
            "--resume goes on with the folder's own spec. Give it no other options but --jobs or --scheduler."
        )
    if not folder and not spec:
        raise InputError(f"Name a spec file, as in: hydrorun {command.__name__} river.yaml")
    if folder:
        from hydrorun.api.resume import resume

        command = resume
    with ConsoleProgress() as progress:
        result = command(folder or spec, progress=progress, **_not_none(jobs=jobs, scheduler=scheduler), **given)

    from hydrorun.cli.output.runs import print_result

    print_result(result)


def run_each(command: Callable[..., Any], specs: list[Path], **options: Any) -> None:
    """Call a `command` on each spec in turn, and print the runs. One that fails stops no other, and is named last."""
    from hydrorun.cli.output.progress import ConsoleProgress

    given = _not_none(**options)
    runs = []
    failures: dict[str, Exception] = {}
    for number, spec in enumerate(specs, start=1):
        with one_of_many(str(spec), failures), ConsoleProgress() as progress:
            progress.heading(f"{spec} ({number} of {len(specs)})")
            runs.append(command(spec, progress=progress, **given))

    from hydrorun.cli.output.runs import print_runs

    if runs:
        print_runs(runs)
    fail_for(failures, len(specs), "spec")


def _not_none(**options: Any) -> dict[str, Any]:
    """The options that have a value, so that the others take the command's own defaults."""
    return {name: value for name, value in options.items() if value is not None}
