"""The `hanboard` command."""

__all__: list[str] = []
