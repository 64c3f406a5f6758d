"""How a run tells its caller what it is doing."""


class Progress:
    """Says nothing. The command line overrides these to print."""

    def note(self, text: str) -> None:
        """Something that the user should know about the data or the spec."""

    def begin(self, task: str, steps: int | None = None) -> None:
        """A task starts, and will advance at most `steps` times."""

    def count(self, task: str, trials: int) -> None:
        """A task starts that will advance once for each of so many trials, so its end can be foreseen."""

    def advance(self, status: str = "") -> None:
        """One step of the task is done."""

    def skip(self, steps: int) -> None:
        """So many steps turn out to need no work."""

    def end(self, result: str = "") -> None:
        """The task is over."""
