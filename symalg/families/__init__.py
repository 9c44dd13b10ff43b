"""This package holds the ways to make an algebra."""

__all__: list[str] = []
