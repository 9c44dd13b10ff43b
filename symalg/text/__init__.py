"""Parses typed mathematics, and prints sums and tables as text, LaTeX and HTML."""

__all__: list[str] = []
