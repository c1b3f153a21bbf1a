"""What runs on the user's computer: images, files, training, matching and the command line."""

__all__: list[str] = []
