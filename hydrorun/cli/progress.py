"""Progress on standard error: a bar in a terminal, plain lines when piped."""

from types import TracebackType
from typing import Self

import rich.progress
from rich.table import Column

from hydrorun.cli.console import open_console, say
from hydrorun.forecasting.progress import Progress


class ConsoleProgress(Progress):
    def __init__(self) -> None:
        self.console = open_console(stderr=True)
        self.bar = rich.progress.Progress(
            rich.progress.TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=True)),
            rich.progress.BarColumn(bar_width=16),
            rich.progress.TextColumn("{task.fields[status]}", markup=False),
            rich.progress.TimeElapsedColumn(),
            console=self.console,
            transient=True,
            redirect_stdout=False,
        )
        self.task = self.bar.add_task("", status="", visible=False)

    def __enter__(self) -> Self:
        if self.console.is_terminal:
            self.bar.start()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if self.console.is_terminal:
            self.bar.stop()

    def note(self, text: str) -> None:
        say(self.console, text, "yellow", label="Note:")

    def begin(self, task: str, steps: int | None = None) -> None:
        self.bar.remove_task(self.task)
        self.task = self.bar.add_task(task, total=steps, status="")

    def advance(self, status: str = "") -> None:
        self.bar.update(self.task, advance=1, status=status)

    def end(self, result: str = "") -> None:
        self.bar.update(self.task, visible=False)
        if result:
            task = self.bar.tasks[0]
            say(self.console, f"{task.description}: {result} ({task.elapsed or 0:.1f} s)", "dim")
