"""The outcome of a verification."""

from __future__ import annotations

from dataclasses import dataclass

from ..text.html_tables import html_table


@dataclass(frozen=True)
class Claim:
    """One statement in a `Report`.

    Attributes
    ----------
    name : str
    holds : bool or None
        None when it was not decided.
    proof : str
        How it was proved, or what was tried.
    witness : str or None
        Where it fails.
    required : bool
        Whether the report is false without it.
    """

    name: str
    holds: bool | None
    proof: str
    witness: str | None = None
    required: bool = True

    def __bool__(self) -> bool:
        return bool(self.holds)

    def _row(self) -> list[str]:
        """Return the name, the verdict and the reason, as a report shows them."""
        verdict = {True: "holds", False: "FAILS" if self.required else "no", None: "undecided"}
        return [self.name, verdict[self.holds], explanation(self)]


@dataclass(frozen=True, repr=False)
class Report:
    """Claims with their proofs or witnesses. It is true when every required claim holds.

    ``report["products"]`` gives one claim by name.

    Attributes
    ----------
    subject : str
    claims : tuple of Claim
    """

    subject: str
    claims: tuple[Claim, ...]

    def __bool__(self) -> bool:
        return all(claim.holds for claim in self.claims if claim.required)

    def __getitem__(self, name: str) -> Claim:
        return {claim.name: claim for claim in self.claims}[name]

    @property
    def failures(self) -> tuple[Claim, ...]:
        """The required claims that do not hold."""
        return tuple(claim for claim in self.claims if claim.required and not claim.holds)

    def _headline(self) -> str:
        return f"{self.subject}: {'verified exactly' if self else 'NOT verified'}"

    def __repr__(self) -> str:
        rows = [claim._row() for claim in self.claims]
        name_width = max(len(name) for name, _, _ in rows)
        verdict_width = max(len(verdict) for _, verdict, _ in rows)
        lines = (
            f"  {name:<{name_width}}  {verdict:<{verdict_width}}  {reason}"
            for name, verdict, reason in rows
        )
        return "\n".join([self._headline(), *lines])

    def _repr_html_(self) -> str:
        rows = [["claim", "result", "proof or witness"], *(claim._row() for claim in self.claims)]
        return html_table(rows, self._headline())


class MapReport(Report):
    """The report on a map: a `Report` with `injective` and `preserves_involution`."""

    @property
    def injective(self) -> bool | None:
        """Whether the map is a homomorphism with kernel zero. None if that is undecided."""
        (claim,) = (c for c in self.claims if c.name in ("injective", "bijectivity"))
        return self._verdict(claim)

    @property
    def preserves_involution(self) -> bool | None:
        """Whether `star` goes to the conjugate transpose, or to the codomain's `star`.

        None if that is undecided.
        """
        return self._verdict(self["involution"])

    def _verdict(self, claim: Claim) -> bool | None:
        """Return whether a claim holds. If a required one is refuted, an open one is false too."""
        is_refuted = any(failure.holds is False for failure in self.failures)
        return False if claim.holds is None and is_refuted else claim.holds


def claim(name: str, proof: str, witness: str | None, required: bool = True) -> Claim:
    """Return a decided claim, which holds unless there is a witness against it."""
    return Claim(name, witness is None, proof, witness, required)


def explanation(claim: Claim) -> str:
    """Return the witness against a claim, or else its proof or what was tried."""
    return claim.witness if claim.witness else claim.proof
