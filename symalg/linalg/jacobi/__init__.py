"""The paper's generalised Givens rotations."""

__all__: list[str] = []
