"""Conversion to and from other libraries. Private: import from `symalg`."""

__all__: list[str] = []
