"""How horizons are written for readers."""


def label(horizons: list[int]) -> str:
    """The name of the model for these horizons: t+1, or t+1..3."""
    if len(horizons) == 1:
        return f"t+{horizons[0]}"
    return f"t+{horizons[0]}..{horizons[-1]}"
