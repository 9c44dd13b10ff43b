"""The paper's assumptions A1 to A3, and its unitary bases, decided exactly."""

from __future__ import annotations

from ..core.algebra import Algebra, require_algebra, require_no_parameters
from ..core.definition import definition_of, table_of
from ..core.element import from_vector
from ..core.involution import Involution, transpose_involution
from ..exact.matrices.sparse import difference, scaled, transpose
from ..structure.radical import radical_vectors
from .report import Claim, Report, claim

_NO_INVOLUTION = "the algebra has no involution"


class AssumptionReport(Report):
    """The `Report` of `check_assumptions`. It is true when all four claims hold."""

    def _headline(self) -> str:
        return self.subject

    @property
    def A1(self) -> bool:
        """The first basis element is 1."""
        return bool(self["A1"])

    @property
    def A2(self) -> bool | None:
        """Unitary elements keep the coefficient norm. None where that is undecided."""
        return self["A2"].holds

    @property
    def A3(self) -> bool:
        """The involution is the transpose in the regular representation."""
        return bool(self["A3"])

    @property
    def unitary_basis(self) -> bool:
        """The basis elements are unitary, and orthonormal under Re(x* y)."""
        return bool(self["unitary basis"])


def unitary_basis_fault(algebra: Algebra) -> str | None:
    """Say why the basis is not unitary and orthogonal under Re(x* y), or return None if it is.

    Re is the normalised trace, which on a unitary basis with A1 is the first coefficient.
    """
    table, involution = table_of(algebra), definition_of(algebra).involution
    if involution is None:
        return "the involution does not keep the field of the coefficients"
    for k, (star, products) in enumerate(zip(involution.columns, involution.gram)):
        if table.multiply(star, table.basis_vector(k)) != table.unit:
            return f"{algebra.basis[k]} is not unitary"
        if others := products.keys() - {k}:
            return f"{algebra.basis[k]} and {algebra.basis[others.pop()]} are not orthogonal"
    return None


def _isometry_fault(algebra: Algebra, involution: Involution) -> str | None:
    """Look for a unitary element that changes norms: a basis element b, or exp(t·(b − b*))."""
    table, one = table_of(algebra), table_of(algebra).field.one
    for k, star in enumerate(involution.columns):
        x = table.basis_vector(k)
        skew = difference(x, star)
        matrix = table.left_matrix(skew)
        if transpose(matrix, table.dim) != [scaled(-one, column) for column in matrix]:
            return f"exp(t·({from_vector(algebra, skew)})) is unitary but changes norms"
        is_unitary = table.multiply(star, x) == table.unit
        if is_unitary and transpose(table.left_matrix(x), table.dim) != table.left_matrix(star):
            return f"{algebra.basis[k]} is unitary but changes norms"
    return None


def _has_no_involution(A: Algebra) -> bool:
    """Return whether none is declared or derived, and there are no blocks to pull one back from."""
    return definition_of(A).involution is None and bool(radical_vectors(A))


def _a1_claim(A: Algebra) -> Claim:
    table, fault = table_of(A), None
    if table.unit != table.basis_vector(0):
        fault = f"the first basis element is {A.basis[0]}, not 1"
    return claim("A1", "the first basis element is 1", fault)


def _a2_claim(A: Algebra, a3: Claim) -> Claim:
    if a3:
        return Claim("A2", True, "known through A3, which implies it")
    if _has_no_involution(A):
        return claim("A2", "", _NO_INVOLUTION)
    involution = definition_of(A).involution
    fault = None if involution is None else _isometry_fault(A, involution)
    if fault:
        return claim("A2", "", fault)
    return Claim("A2", None, "A3 fails, and no unitary element was found that changes norms")


def _a3_claim(A: Algebra) -> Claim:
    involution, transposition = definition_of(A).involution, transpose_involution(table_of(A))
    fault = None
    if transposition is None:
        fault = "the regular representation is not closed under the transpose"
    elif involution is None or involution.images != transposition.images:
        fault = "the declared involution is not the transpose"
    return claim("A3", "each generator's transpose is left multiplication by its star", fault)


def _unitary_basis_claim(A: Algebra) -> Claim:
    fault = _NO_INVOLUTION if _has_no_involution(A) else unitary_basis_fault(A)
    return claim("unitary basis", "b* b = 1 and Re(a* b) = 0 for distinct basis elements", fault)


def check_assumptions(A: Algebra) -> AssumptionReport:
    """Decide the paper's assumptions on an algebra, exactly.

    A2 is proved only through A3. Without A3 it is refuted by a witness, or left undecided.

    Parameters
    ----------
    A : Algebra

    Examples
    --------
    >>> report = sa.check_assumptions(sa.matrix_algebra(2))
    >>> report.A1, report.A2, report.A3, report.unitary_basis
    (False, True, True, False)
    """
    require_no_parameters(require_algebra(A, "check_assumptions"), "Each assumption")
    a3 = _a3_claim(A)
    claims = _a1_claim(A), _a2_claim(A, a3), a3, _unitary_basis_claim(A)
    return AssumptionReport(f"Assumptions on {A}", claims)
