"""Generated code."""

__all__: list[str] = []
