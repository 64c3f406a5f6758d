"""What every way of running tasks offers. The plainest runs them in this process."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

T = TypeVar("T")
Task = Callable[[], T]
"""A piece of work that takes no arguments. To run elsewhere, it must be picklable."""

LOST = "the process that ran it died, perhaps for lack of memory"
"""What the user is told of a task whose result is None."""


class Workers:
    """Runs tasks one after another, in this process."""

    share_the_disk = True
    """Whether a task can read and write the files of this process."""
    count = 1
    """How many tasks run at once, as far as is known."""

    def run(self, tasks: Sequence[Task[T]]) -> Iterator[tuple[int, T | None]]:
        """Each task's position and result, as they end. The result is None if the task kills its worker."""
        return ((i, task()) for i, task in enumerate(tasks))

    def begin(self, task: Task[T]) -> Task[T]:
        """Start a task elsewhere, if there is such a place. The function returned waits for its result.

        Here there is none, so the task runs only when that function is called.
        """
        return task

    def close(self) -> None:
        """Stop whatever is still running."""
