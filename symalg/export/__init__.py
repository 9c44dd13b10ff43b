"""Generated code, files and plots. Private: import from `symalg`."""

__all__: list[str] = []
