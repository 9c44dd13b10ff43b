"""A user's own matrices: decomposing them, comparing them, and what commutes with them."""

__all__: list[str] = []
