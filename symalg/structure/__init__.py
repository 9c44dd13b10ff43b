"""Radical, centre, the isomorphism and its verifier. Private: import from `symalg`."""

__all__: list[str] = []
