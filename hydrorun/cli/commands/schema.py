"""The options of `hydrorun schema`."""

from hydrorun.cli.output.console import print_file, reporting_errors


def schema() -> None:
    """Print the spec's JSON Schema, for an editor's completion."""
    with reporting_errors():
        from hydrorun.spec.schema import schema_text

        print_file(schema_text())
