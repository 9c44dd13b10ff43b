"""The field that some numbers and parameters generate."""

from .interface import field_of, field_with

__all__ = ["field_of", "field_with"]
