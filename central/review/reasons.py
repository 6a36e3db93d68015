"""Reading the text that says why a meteor was not published."""


def reasons(rejection: str | None) -> list[tuple[str, str]]:
    """The kind of each, such as "poor fit", and its particulars."""
    if not rejection:
        return []
    parts = [rejection] if rejection.startswith("unsolved: ") else rejection.split("; ")
    return [(kind, rest) for kind, _, rest in (part.partition(": ") for part in parts)]
