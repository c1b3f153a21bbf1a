"""The board in convertible MyHDL. `top.hanboard` is the whole design."""

__all__: list[str] = []
