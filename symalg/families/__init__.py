"""Ways to make an algebra."""

__all__: list[str] = []
