"""Generated code. `formulas` builds on `languages`, and both build on `programs`."""

__all__: list[str] = []
