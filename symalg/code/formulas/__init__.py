"""`lambdify`: reading a formula, choosing how to compute it, and running it on arrays."""

__all__: list[str] = []
