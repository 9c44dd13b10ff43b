"""Number fields for a referee's script: symalg finds them, and the script checks them.

SymPy takes minutes to find the field of a few complex roots, but only moments to check one.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import sympy as sp
from flint import fmpq_poly

from ...base.errors import LimitError
from ...exact.atoms import atoms_of
from ...exact.conjugates import conjugate
from ...exact.fields.generated import GeneratedField, generated_field, minimal_polynomial_of
from ...exact.polynomials import height_bits, to_rational

# Beyond these the certificate would fill megabytes, so the script looks for the field itself.
_LARGEST_DEGREE, _LARGEST_HEIGHT = 256, 12_000
_QUICK_DEGREE = 32
_MIRRORING = (sp.conjugate, sp.re, sp.im, sp.Abs)  # whose equations hold a conjugate

THETA = sp.Dummy("theta")


@dataclass(frozen=True)
class Certificate:
    """A number θ, with its minimal polynomial and some numbers as polynomials in `THETA`."""

    primitive: sp.Expr
    modulus: sp.Expr
    values: dict[sp.Expr, sp.Expr]
    conjugate: sp.Expr | None  # of θ
    digits: int  # enough to tell each number from the other roots of its equation


def as_rebuilt(number: sp.Expr) -> sp.Expr:
    """Return a number as the script will hold it: SymPy reads sin(π/8) as radicals."""
    if not number.args or isinstance(number, sp.CRootOf):
        return number
    return number.func(*map(as_rebuilt, number.args))


def _inner_parts(atom: sp.Expr) -> set[sp.Expr]:
    """Return the atoms in the equation that defines this atom in the script."""
    if isinstance(atom, sp.im):
        return atoms_of(sp.I, *atom.args)
    if isinstance(atom, sp.tan | sp.cot | sp.sec | sp.csc):
        return atoms_of(sp.sin(*atom.args), sp.cos(*atom.args))
    if atom.is_Pow or isinstance(atom, _MIRRORING):
        return atoms_of(atom.args[0])
    return set()


def _with_inner_parts(atoms: set[sp.Expr]) -> set[sp.Expr]:
    """Return the atoms with all that their equations need, at any depth."""
    return atoms.union(*(_with_inner_parts(_inner_parts(atom)) for atom in atoms))


def _small_field(atoms: set[sp.Expr], largest_degree: int) -> GeneratedField | None:
    """Return the field that the atoms generate, or None if it is too large.

    Adjoining low degrees first is quickest.
    """
    field = generated_field(())
    try:
        in_order = sorted(atoms, key=sp.default_sort_key)
        for atom in sorted(in_order, key=lambda atom: minimal_polynomial_of(atom).degree()):
            field = generated_field((*field.atoms, atom))
            if field.degree > largest_degree:
                return None
    except LimitError:
        return None
    return field


def _in_theta(polynomial: fmpq_poly) -> sp.Expr:
    return sp.Add(*(to_rational(c) * THETA**k for k, c in enumerate(polynomial.coeffs())))


def is_in_small_field(numbers: Iterable[sp.Expr]) -> bool:
    """Say whether the script can work quickly with the numbers as they are written."""
    atoms = _with_inner_parts(atoms_of(*map(as_rebuilt, numbers)))
    return _small_field(atoms, _QUICK_DEGREE) is not None


def certificate_for(numbers: Iterable[sp.Expr], needs_conjugates: bool) -> Certificate | None:
    """Describe a field that holds the numbers, or return None to leave that to the script."""
    atoms = _with_inner_parts(atoms_of(*map(as_rebuilt, numbers)))
    if all(atom is sp.I or not atom.is_number for atom in atoms):
        return None
    needs_conjugates = needs_conjugates or any(isinstance(atom, _MIRRORING) for atom in atoms)
    mirrored = atoms_of(*map(conjugate, atoms)) if needs_conjugates else set()
    field = _small_field(atoms | mirrored, _LARGEST_DEGREE)
    if field is None:
        return None
    values = {atom: field.read(atom) for atom in field.atoms if atom in atoms}
    polynomials, conjugate_of_theta = [field.modulus, *values.values()], None
    if needs_conjugates:
        mirror = conjugate(field.primitive)
        if not atoms_of(mirror) <= set(field.atoms):
            return None
        polynomials.append(field.read(mirror))
        conjugate_of_theta = _in_theta(polynomials[-1])
    height = max(map(height_bits, polynomials))
    if height > _LARGEST_HEIGHT:
        return None
    return Certificate(
        field.primitive,
        _in_theta(field.modulus),
        {atom: _in_theta(value) for atom, value in values.items()},
        conjugate_of_theta,
        digits=30 + 2 * field.degree + 2 * height // 3,
    )
