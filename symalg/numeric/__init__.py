"""Float matrices over an algebra, and Laurent matrices. Private: import from `symalg`."""

__all__: list[str] = []
