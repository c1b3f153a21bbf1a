"""Making dictionaries from fonts and from labelled images."""

__all__: list[str] = []
