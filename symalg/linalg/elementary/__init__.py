"""exp, log and sqrt."""

__all__: list[str] = []
