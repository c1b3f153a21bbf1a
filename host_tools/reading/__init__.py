"""From a laid-out page to text: cutting, matching and decoding."""

__all__: list[str] = []
