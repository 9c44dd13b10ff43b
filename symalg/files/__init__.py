"""Saving, loading and TOML."""

__all__: list[str] = []
