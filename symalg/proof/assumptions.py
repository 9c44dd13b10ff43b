"""The paper's assumptions A1 to A3, and its unitary bases, decided exactly."""

from __future__ import annotations

from ..core.algebra import Algebra, require_algebra, require_no_parameters
from ..core.definition import definition_of, table_of
from ..core.element import from_vector
from ..core.involution import Involution, transpose_involution
from ..exact.matrices.sparse import difference, scaled, transpose
from ..structure.radical import radical_vectors
from .report import Claim, Report, claim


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
    """Re is the normalised trace, which on a unitary basis with A1 is the first coefficient."""
    table, involution = table_of(algebra), definition_of(algebra).involution
    if involution is None:
        return "the involution does not keep the field of the coefficients"
    for k, (star, products) in enumerate(zip(involution.columns, involution.gram)):
        if table.multiply(star, table.basis_vector(k)) != table.unit:
            return f"{algebra.basis[k]} is not unitary"
        for j in products.keys() - {k}:
            return f"{algebra.basis[k]} and {algebra.basis[j]} are not orthogonal"
    return None


def _isometry_fault(algebra: Algebra, involution: Involution) -> str | None:
    table, one = table_of(algebra), table_of(algebra).field.one
    for k, star in enumerate(involution.columns):
        x = table.basis_vector(k)
        skew = table.left_matrix(difference(x, star))
        if transpose(skew, table.dim) != [scaled(-one, column) for column in skew]:
            return (
                f"exp(t·({from_vector(algebra, difference(x, star))})) is unitary but changes norms"
            )
        if table.multiply(star, x) == table.unit and (
            transpose(table.left_matrix(x), table.dim) != table.left_matrix(star)
        ):
            return f"{algebra.basis[k]} is unitary but changes norms"
    return None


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
    table, involution = table_of(A), definition_of(A).involution
    transposition = transpose_involution(table)
    a3 = None
    if transposition is None:
        a3 = "the regular representation is not closed under the transpose"
    elif involution is None or involution.images != transposition.images:
        a3 = "the declared involution is not the transpose"
    if a3 is None:
        a2 = Claim("A2", True, "known through A3, which implies it")
    elif involution is None and radical_vectors(A):
        a2 = claim("A2", "", "the algebra has no involution")
    elif fault := involution and _isometry_fault(A, involution):
        a2 = claim("A2", "", fault)
    else:
        a2 = Claim("A2", None, "A3 fails, and no unitary element was found that changes norms")
    a1 = (
        None
        if table.unit == table.basis_vector(0)
        else f"the first basis element is {A.basis[0]}, not 1"
    )
    basis = (
        "the algebra has no involution"
        if not involution and radical_vectors(A)
        else unitary_basis_fault(A)
    )
    return AssumptionReport(
        f"Assumptions on {A}",
        (
            claim("A1", "the first basis element is 1", a1),
            a2,
            claim("A3", "each generator's transpose is left multiplication by its star", a3),
            claim("unitary basis", "b* b = 1 and Re(a* b) = 0 for distinct basis elements", basis),
        ),
    )
