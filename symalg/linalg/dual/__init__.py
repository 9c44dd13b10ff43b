"""QR, SVD and `eigh` over dual numbers, dual complex numbers and dual quaternions."""

__all__: list[str] = []
