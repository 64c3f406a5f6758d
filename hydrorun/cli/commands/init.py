"""The options of `hydrorun init`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hydrorun.cli.options import ReaderKeys, Target, list_option, parse_numbers, parse_reader_keys
from hydrorun.cli.output.console import fail_for, reporting_errors
from hydrorun.core.errors import InputError, one_of_many

if TYPE_CHECKING:
    from hydrorun.api.init import WrittenSpec


def init(
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="FILE...", help="Station files, as the agency gives them.")
    ] = None,
    horizons: Annotated[str | None, list_option("Steps ahead, such as 1,2,3.")] = None,
    output: Annotated[
        Path | None, typer.Option(metavar="SPEC", help="For several files, a folder.  [default: the file's name, here]")
    ] = None,
    future: Annotated[
        Path | None, typer.Option(metavar="ARCHIVE", help="Past weather forecasts, or a folder of them.")
    ] = None,
    target: Target = None,
    assignments: ReaderKeys = None,
    example: Annotated[bool, typer.Option("--example", help="Use a copy of a bundled record.")] = False,
    force: Annotated[bool, typer.Option("--force", help="Replace a spec of the same name.")] = False,
) -> None:
    """Write the spec that suits each station file."""
    with reporting_errors():
        from hydrorun.api.init import init
        from hydrorun.cli.output.records import print_spec

        steps = parse_numbers("--horizons", horizons)
        keys = parse_reader_keys(assignments, target)
        write = partial(init, horizons=steps, overrides=keys, example=example, force=force, future=future)
        is_folder = bool(output and (output.is_dir() or not output.suffix))
        if not files or (len(files) == 1 and not is_folder):
            print_spec(write(files[0] if files else None, output))
            return
        if output and not is_folder:
            raise InputError(f"--output {output}: each file gets a spec of its own. Name a folder for them.")
        _init_each(files, output or Path(), write)


def _init_each(files: list[Path], folder: Path, write: Callable[[Path, Path], "WrittenSpec"]) -> None:
    """Have `write` make a spec in `folder` for each file. One that fails stops no other, and is named at the end."""
    from hydrorun.cli.output.records import print_specs
    from hydrorun.stations.parsing.text import station_name
    from hydrorun.store.folder import slug

    written: dict[Path, WrittenSpec] = {}
    failures: dict[str, Exception] = {}
    for file in files:
        with one_of_many(str(file), failures):
            path = folder / f"{slug(station_name(file))}.yaml"
            if path in written:
                raise InputError(f"another file has this name too, and has taken {path}. Rename one of them.")
            written[path] = write(file, path)
    print_specs(list(written.values()))
    fail_for(failures, len(files), "file")
