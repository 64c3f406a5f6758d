"""What `fit` and `sweep` share: starting from a spec, or going on with `--resume`."""

from importlib import import_module
from pathlib import Path
from typing import Any

from hydrorun.spec.errors import InputError


def run_or_resume(
    verb: str, spec: Path | None, folder: Path | None, jobs: int | None, scheduler: str | None, **options: Any
) -> None:
    """Call `fit` or `sweep` with the options that were given, or resume a folder."""
    from hydrorun.cli.output.progress import ConsoleProgress

    given = {name: value for name, value in options.items() if value}
    if folder and (spec or given):
        raise InputError(
            "--resume goes on with the folder's own spec. Give it no other options but --jobs or --scheduler."
        )
    if not folder and not spec:
        raise InputError(f"Name a spec file, as in: hydrorun {verb} configs/fulda.yaml")
    name = "resume" if folder else verb
    with ConsoleProgress() as progress:
        call = getattr(import_module(f"hydrorun.verbs.{name}"), name)
        result = call(folder or spec, jobs=jobs, scheduler=scheduler, progress=progress, **given)

    from hydrorun.cli.output.runs import print_result

    print_result(result)
