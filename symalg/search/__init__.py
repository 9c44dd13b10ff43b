"""Finding the blocks. Nothing here is trusted."""

__all__: list[str] = []
