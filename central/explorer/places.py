"""Places on the ground, in words."""


def place(north_deg: float, east_deg: float, decimals: int = 1) -> str:
    """Such as 51.9°N 2.1°W."""
    north, east = (f"{abs(each):.{decimals}f}°" for each in (north_deg, east_deg))
    return f"{north}{'N' if north_deg >= 0 else 'S'} {east}{'E' if east_deg >= 0 else 'W'}"
