"""Laurent matrices by the DFT, and the true errors of their factors."""

__all__: list[str] = []
