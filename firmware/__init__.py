"""What runs on the 386. Integers only: no float, no file, no clock, no global state."""

__all__: list[str] = []
