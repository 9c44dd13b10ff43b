"""What every layer uses: errors, limits, checks of arguments, progress bars and threads."""

__all__: list[str] = []
