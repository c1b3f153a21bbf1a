"""Statistics of Korean prose, composed from word lists and a grammar, for the language model."""

__all__: list[str] = []
