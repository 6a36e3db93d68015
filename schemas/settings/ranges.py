"""Settings that are a lowest and a highest value."""

Range = tuple[float, float]


def check_ranges(settings: object) -> None:
    for name, value in vars(settings).items():
        if isinstance(value, tuple) and not value[0] < value[1]:
            raise ValueError(f"{name} must be [lowest, highest], not {list(value)}")
