"""A word is normal if it contains no lead (left side) of a complete rewriting system.

The normal words are a basis of the algebra, when there are finitely many.
"""

from collections import deque
from collections.abc import Collection

from ..base.limits import check_limit


def _automaton(leads: Collection[str], letters: list[str]) -> dict[str, dict[str, str]]:
    """Build the Aho-Corasick automaton that reads exactly the normal words.

    Its states are the proper prefixes of leads, and a move that ends a lead is left out.
    """
    prefixes = {lead[:n] for lead in leads for n in range(len(lead) + 1)} | {""}
    moves: dict[str, dict[str, str]] = {}
    queue = deque([("", "")])
    while queue:
        state, fallback = queue.popleft()
        moves[state] = {}
        for letter in letters:
            shorter = moves[fallback][letter] if state else ""
            moves[state][letter] = state + letter if state + letter in prefixes else shorter
            if state + letter in prefixes and state + letter not in leads:
                queue.append((state + letter, shorter))
    return {
        state: {letter: target for letter, target in row.items() if target not in leads}
        for state, row in moves.items()
    }


def repeatable_word(leads: Collection[str], generator_count: int) -> str | None:
    """Return a word all of whose powers are normal, which proves infinite dimension, or None.

    Such a word is a cycle of the automaton, and a depth-first search looks for one.
    """
    moves = _automaton(leads, [chr(g) for g in range(generator_count)])
    finished: set[str] = set()
    depth_on_path = {"": 0}
    stack = [("", "", iter(moves[""].items()))]
    while stack:
        state, word, remaining = stack[-1]
        letter, target = next(remaining, ("", ""))
        if not letter:
            stack.pop()
            finished.add(state)
        elif target not in finished:
            if target in depth_on_path:
                return (word + letter)[depth_on_path[target] :]
            depth_on_path[target] = len(word) + 1
            stack.append((target, word + letter, iter(moves[target].items())))
    return None


def normal_words(leads: Collection[str], generator_count: int) -> list[str]:
    """Return all normal words, by length and then lexicographically."""
    moves = _automaton(leads, [chr(g) for g in range(generator_count)])
    found = [("", "")]
    for word, state in found:  # the list grows, which makes the search breadth-first
        found.extend((word + letter, target) for letter, target in moves[state].items())
        check_limit("max_dim", len(found), "The dimension of this algebra")
    return [word for word, _ in found]
