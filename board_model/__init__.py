"""What the firmware runs against: the board, its stand-ins and the PC around it."""

__all__: list[str] = []
