"""From features to characters, in integers."""

__all__: list[str] = []
