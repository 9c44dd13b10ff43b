"""This package saves and loads exact objects as JSON, and reads presentations from TOML."""

__all__: list[str] = []
