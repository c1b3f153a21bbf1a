"""The boards behind `--board`. Each is a PC with the bus protocol."""

__all__: list[str] = []
