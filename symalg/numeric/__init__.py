"""Float matrices over an algebra, and Laurent matrices."""

__all__: list[str] = []
