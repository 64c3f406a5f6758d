"""Progress on standard error: a bar in a terminal, plain lines when piped."""

from types import TracebackType
from typing import Self

import rich.progress
from rich.table import Column

from hydrorun.cli.output.console import open_console
from hydrorun.core.progress import Progress
from hydrorun.core.wording import printable
from hydrorun.reporting.formats.terminal import say

_SECONDS_A_LINE = 5
"""When piped, lines of progress are at least so far apart, and at least a tenth of the time so far."""


def _duration(seconds: float) -> str:
    """A time in seconds, minutes or hours: the first of those in which it is under 100."""
    if seconds < 100:
        return f"{seconds:.0f} s"
    if seconds < 100 * 60:
        return f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:.1f} h"


class ConsoleProgress(Progress):
    """Shows progress on standard error. In a terminal, the bar is there for as long as the `with` block lasts."""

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
        self.said: set[str] = set()
        self.trials: int | None = None  # how many the task has, if its end can be foreseen
        self.skipped = 0  # how many of those needed no work
        self.told = 0.0  # how many seconds into the task the last line was printed

    def __enter__(self) -> Self:
        if self.console.is_terminal:
            self.bar.start()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if self.console.is_terminal:
            self.bar.stop()

    def heading(self, text: str) -> None:
        """Print a line in bold, to head the progress of one of several specs."""
        say(self.console, text, "bold")

    def note(self, text: str) -> None:
        """Print a note, unless it was printed before. A command that ends it gets its own line, to be copied."""
        if text in self.said:  # the models of one run often have the same to say
            return
        self.said.add(text)
        sentence, has_command, arguments = text.partition(": hydrorun ")
        if has_command:
            say(self.console, f"{sentence}:", "yellow", label="Note:")
            self.console.print(printable(f"  hydrorun {arguments}"), soft_wrap=True)
        else:
            say(self.console, text, "yellow", label="Note:")

    def begin(self, task: str, steps: int | None = None) -> None:
        self.bar.remove_task(self.task)
        self.task = self.bar.add_task(task, total=steps, status="")
        self.trials = None

    def count(self, task: str, trials: int) -> None:
        self.begin(task, trials)
        self.trials = trials
        self.skipped = 0
        self.told = 0.0

    def skip(self, steps: int) -> None:
        self.skipped += steps
        self.bar.update(self.task, advance=steps)

    def advance(self, status: str = "") -> None:
        """Move the bar by one step. In a counted task, the time that is left takes the place of the `status`."""
        task = self.bar.tasks[0]
        if self.trials:
            done = int(task.completed) + 1
            elapsed = task.elapsed or 0.0
            left = elapsed / (done - self.skipped) * (self.trials - done)
            status = f"{done:,} of {self.trials:,}, about {_duration(left)} left"
            if not self.console.is_terminal and elapsed - self.told >= max(_SECONDS_A_LINE, elapsed / 10):
                self.told = elapsed
                say(self.console, f"{task.description}: {status}")
        self.bar.update(self.task, advance=1, status=status)

    def end(self, result: str = "") -> None:
        self.bar.update(self.task, visible=False)
        if result:
            task = self.bar.tasks[0]
            say(self.console, f"{task.description}: {result} ({task.elapsed or 0:.1f} s)", "dim")
