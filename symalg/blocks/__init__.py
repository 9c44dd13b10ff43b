"""The exact data of blocks, which the search finds and the proof checks."""

__all__: list[str] = []
