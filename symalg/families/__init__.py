"""Ways to make an algebra. Private: import from `symalg`."""

__all__: list[str] = []
