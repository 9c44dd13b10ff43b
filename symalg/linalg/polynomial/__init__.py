"""Laurent matrices by the DFT, the true errors of their factors, determinants and inverses."""

__all__: list[str] = []
