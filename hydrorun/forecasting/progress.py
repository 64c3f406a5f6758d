"""How a run tells its caller what it is doing."""


class Progress:
    """Says nothing. The command line overrides these to print."""

    def note(self, text: str) -> None:
        """Something that the user should know about the data or the spec."""

    def begin(self, task: str, steps: int | None = None) -> None:
        """A task starts, and will advance at most `steps` times."""

    def advance(self, status: str = "") -> None:
        """One step of the task is done."""

    def end(self, result: str = "") -> None:
        """The task is over."""
