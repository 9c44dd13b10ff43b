"""The printers of each language, and the SymPy script that proves a map for a referee."""

__all__: list[str] = []
