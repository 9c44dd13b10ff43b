"""The rational numbers."""

from .interface import RATIONALS, to_fmpq, to_rational

__all__ = ["RATIONALS", "to_fmpq", "to_rational"]
