"""The search for an algebra's blocks, which starts in `derivation.py`.

Nothing here is trusted: `proof/` checks the results without using this code.
"""

__all__: list[str] = []
