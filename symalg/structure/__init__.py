"""The radical, the centre and minimal polynomials."""

__all__: list[str] = []
