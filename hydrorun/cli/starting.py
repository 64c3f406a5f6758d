"""What `fit` and `sweep` share: starting from a spec, or going on with `--resume`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from hydrorun.spec.errors import InputError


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
        raise InputError(f"Name a spec file, as in: hydrorun {verb.__name__} configs/fulda.yaml")
    if folder:
        from hydrorun.verbs.resume import resume

        verb = resume
    with ConsoleProgress() as progress:
        result = verb(folder or spec, jobs=jobs, scheduler=scheduler, progress=progress, **given)

    from hydrorun.cli.output.runs import print_result

    print_result(result)
