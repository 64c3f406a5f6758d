"""What every way of running tasks offers. The plainest runs them in this process."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

T = TypeVar("T")
Task = Callable[[], T]

LOST = "the process that ran it died, perhaps for lack of memory"


class Workers:
    """Runs tasks one after another, in this process."""

    share_the_disk = True
    count = 1
    """How many tasks run at once, as far as is known."""

    def run(self, tasks: Sequence[Task[T]]) -> Iterator[tuple[int, T | None]]:
        """Each task's position and result, as they end. The result is None if the task kills its worker."""
        return ((i, task()) for i, task in enumerate(tasks))

    def begin(self, task: Task[T]) -> Task[T]:
        """Start a task elsewhere, if there is such a place. Calling the answer waits for its result."""
        return task

    def close(self) -> None:
        """Stop whatever is still running."""
