"""Fields: the rationals, number fields and rational functions, behind one interface."""

__all__: list[str] = []
