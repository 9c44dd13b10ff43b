"""Scripts that need only SymPy: the proof of a map, for a referee, or an exact formula."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

import sympy as sp
from sympy.printing.str import StrPrinter

from ...base.errors import InputError
from ...blocks.block import Block, to_matrix
from ...blocks.component import Site
from ...core.algebra import Algebra
from ...core.definition import Definition, definition_of
from ...core.element import all_generators, terms_of
from ...core.words import Polynomial, shortlex, word_monomial
from ...exact.atoms import atoms_of, is_algebraic, is_variable, replaced
from ...exact.matrices.sparse import combination, difference
from ...exact.writing.text import brief
from ...maps.block_map import BlockMap
from ...maps.homomorphism import Homomorphism, images_of
from ...proof.report import MapReport
from ...text.printing import format_sum
from ..programs.listing import Listing, Options
from .numpy_source import docstring, require_python_names
from .printing import joined, wrapped
from .sympy_fields import THETA, Certificate, as_rebuilt, certificate_for, is_in_small_field
from .sympy_proofs import (
    COMMON,
    DISCS,
    INJECTIVE,
    ISOMORPHISM,
    RELATIONS_HOLD,
    SPANNING,
    STAR,
    WITH_CERTIFICATES,
    WITHOUT_CERTIFICATES,
)

if TYPE_CHECKING:
    from ..formulas.formula import Plan

# What the text of the proofs may use.
_FROM_SYMPY = (
    "Abs Add CRootOf I Matrix Mul Poly QQ QQ_I Rational S Symbol chebyshevu_poly conjugate "
    "construct_domain cos cot csc diag expand eye im minimal_polynomial pi re sec sin symbols tan"
)

# The field of each block, or None for a user's matrices, and the matrices of the generators.
_Blocks = Sequence[tuple[str | None, Sequence[sp.MatrixBase]]]


class _Printer(StrPrinter):
    """Python for SymPy's values. Symbols are renamed first, so no text of a user's gets through."""

    def __init__(self, names: Mapping[sp.Expr, str]) -> None:
        super().__init__({"sympy_integers": False})
        self._symbols = {old: sp.Symbol(new, real=True) for old, new in names.items()}
        self.imports = {"Rational"}

    def _print_Rational(self, expr: sp.Rational) -> str:
        return str(expr.p) if expr.q == 1 else f"Rational({expr.p}, {expr.q})"

    def _print_ComplexRootOf(self, expr: sp.CRootOf) -> str:
        return f"CRootOf(Poly({expr.poly.all_coeffs()}, Dummy()), {expr.index})"

    def __call__(self, value: sp.Expr) -> str:
        text = self.doprint(replaced(value, self._symbols))
        names = set(re.findall(r"[A-Za-z_]\w*", text)) - {*map(str, self._symbols.values()), "True"}
        for name in names - set(sp.__all__):
            raise InputError(f"{brief(value)} holds {name[:40]!r}, which SymPy does not provide.")
        self.imports |= names
        return text


def _import_lines(names: Iterable[str]) -> str:
    return "\n".join(wrapped(f"from sympy import ({', '.join(sorted(names))})", 0))


def _presentation(algebra: Definition) -> list[Polynomial]:
    """The relations as given, or else those that the table amounts to."""
    if algebra.relations is not None:
        return [relation.polynomial for relation in algebra.relations]
    table, one = algebra.table, algebra.field.one
    relations = [difference({"": one}, table.polynomial(table.unit))]
    for g in range(table.generator_count):
        relations.append(difference({chr(g): one}, table.polynomial(table.generator(g))))
        for k in range(table.dim):
            longer = {chr(g) + word: c for word, c in table.spelling(k).items()}
            relations.append(difference(longer, table.polynomial(table.act(g, k))))
    leading = {max(p, key=shortlex): p for p in reversed(relations) if p}
    needed = {w: p for w, p in leading.items() if not any(v != w and v in w for v in leading)}
    # Those suffice if they leave no more words than the dimension.
    words = [""]
    for word in words:
        longer_words = (chr(g) + word for g in range(table.generator_count))
        words += [w for w in longer_words if not any(map(w.startswith, needed))]
        if len(words) > table.dim:
            return [p for p in relations if p]
    return [needed[word] for word in sorted(needed, key=shortlex)]


def _stars(algebra: Algebra) -> list[dict[str, sp.Expr]]:
    """The involution of each generator, as a polynomial in the generators."""
    table, stars = definition_of(algebra).table, []
    for x in all_generators(algebra):
        terms = terms_of(x.star()).items()
        stars.append(combination([(c, table.field.write(table.spelling(k))) for k, c in terms]))
    return stars


def _entries(matrices: Iterable[sp.MatrixBase]) -> list[sp.Expr]:
    return [value for matrix in matrices for value in matrix.values()]


def _require_decidable(numbers: Sequence[sp.Expr], has_parameters: bool) -> None:
    constants = {atom for atom in atoms_of(*numbers) if not is_variable(atom) and atom is not sp.I}
    if not all(map(is_algebraic, constants)) or (has_parameters and constants):
        raise InputError(
            f"SymPy alone cannot decide equality with {brief(min(constants, key=str))} in these "
            "matrices: use algebraic numbers, or symbols with rational ones. Substitute values."
        )


def _certificates(blocks: _Blocks, scalars: list[sp.Expr], has_star: bool) -> list[Certificate]:
    """The fields that the script will ask for, smallest first."""
    wanted = [(scalars, False)]
    if all(kind is None for kind, _ in blocks):
        wanted.append((scalars + _entries(m for _, matrices in blocks for m in matrices), True))
    else:
        wanted += [(scalars + _entries(images), has_star or kind != "C") for kind, images in blocks]
    certificates: list[Certificate] = []
    for numbers, needs_conjugates in wanted:
        certificate = certificate_for(numbers, needs_conjugates)
        if certificate is not None and certificate not in certificates:
            certificates.append(certificate)
    return sorted(certificates, key=lambda certificate: sp.degree(certificate.modulus))


def _listed(name: str, items: Iterable[str]) -> list[str]:
    lines = [line for item in items for line in wrapped(f"{item},", 4)]
    return [f"{name} = [", *lines, "]"] if lines else [f"{name} = []"]


def _polynomial_text(terms: Mapping[str, sp.Expr], names: Sequence[str], show: _Printer) -> str:
    def spelled(word: str) -> str:
        return "*".join(g if n == 1 else f"{g}**{n}" for g, n in word_monomial(word, names))

    words = sorted(terms, key=shortlex, reverse=True)
    return format_sum([(as_rebuilt(terms[w]), spelled(w) or "1") for w in words], show, "*", "(%s)")


def _block_lines(blocks: _Blocks, show: _Printer) -> list[str]:
    lines = ["# For each block: its field, its number of rows, and the matrix of each generator."]
    lines.append("BLOCKS = [")
    for kind, matrices in blocks:
        lines.append(f"    ({kind!r}, {matrices[0].rows if matrices else 1}, [")
        for matrix in matrices:
            rows = ", ".join(f"[{', '.join(map(show, row))}]" for row in matrix.tolist())
            lines += wrapped(f"Matrix([{rows}]),", 8)
        lines.append("    ]),")
    return [*lines, "]"]


def _certificate_lines(certificates: Sequence[Certificate], show: _Printer) -> list[str]:
    lines = [
        "# Hints, which are checked before they are used. Each has a number theta, its polynomial,",
        "# other numbers and the conjugate of theta as polynomials in it, and a number of digits.",
        "theta = Symbol('theta')",
        "FIELDS = [",
    ]
    for field in certificates:
        values = ", ".join(f"{show(atom)}: {show(value)}" for atom, value in field.values.items())
        mirror = "None" if field.conjugate is None else show(field.conjugate)
        items = [show(field.primitive), show(field.modulus), f"{{{values}}}", mirror, field.digits]
        lines += ["    (", *(line for item in items for line in wrapped(f"{item},", 8)), "    ),"]
    return [*lines, "]"]


def _script(
    title: str,
    algebra: Algebra,
    parameters: Sequence[sp.Expr],
    blocks: _Blocks,
    has_star: bool,
    conclusions: Sequence[str],
) -> str:
    definition = definition_of(algebra)
    names = [f"g{n + 1}" for n in range(len(definition.generator_names))]
    show = _Printer({THETA: "theta", **{p: f"p{n + 1}" for n, p in enumerate(parameters)}})
    relations = [definition.field.write(p) for p in _presentation(definition)]
    stars = _stars(algebra) if has_star else []
    scalars = [sp.expand(as_rebuilt(c)) for p in relations + stars for c in p.values()]
    entries = _entries(matrix for _, matrices in blocks for matrix in matrices)
    _require_decidable(scalars + entries, bool(parameters))
    certificates = _certificates(blocks, scalars, has_star)

    data = [f"GENERATORS = symbols({names}, commutative=False)"]
    if names:
        data.append(f"{', '.join(names)}, = GENERATORS")
    data += [f"p{n + 1} = Symbol('p{n + 1}', real=True)" for n in range(len(parameters))]
    data += ["", "# The algebra is the real one in which each of these is 0."]
    data += _listed("RELATIONS", (_polynomial_text(p, names, show) for p in relations))
    data += [f"DIMENSION = {algebra.dim}", "", *_block_lines(blocks, show)]
    data += ["", "# The involution of each generator, if a claim is made about it."]
    data += _listed("STARS", (_polynomial_text(p, names, show) for p in stars))
    if certificates:
        data += ["", *_certificate_lines(certificates, show)]

    proof = [COMMON, DISCS, WITH_CERTIFICATES if certificates else WITHOUT_CERTIFICATES]
    proof += [RELATIONS_HOLD, *([STAR] if has_star else []), *conclusions]
    used = set(re.findall(r"\w+", "\n".join(data + proof))).intersection(_FROM_SYMPY.split())
    notes = [
        title,
        "",
        "Generated by symalg, which it does not use. It raises an error if a step fails.",
        *(f"  {new} is {old}" for new, old in zip(names, definition.generator_names)),
        *(f"  p{n + 1} is {p}, for generic real values" for n, p in enumerate(parameters)),
    ]
    opening = [
        docstring(Listing(notes, {}).header),
        _import_lines(used | show.imports) + "\nfrom sympy.polys.matrices import DomainMatrix",
        "\n".join(data),
    ]
    return joined([joined(opening), *proof], gap=2)


def _generator_matrices(iso: BlockMap, site: Site) -> list[sp.Matrix]:
    block = Block(site.field, site.component.size)
    generators = list(map(terms_of, all_generators(iso.algebra)))
    matrices = [to_matrix(block, *iso.exact.forward(x, [site])) for x in generators]
    if site.component.degree <= 2 or is_in_small_field(_entries(matrices)):
        return matrices
    # Written as 2^(1/7)·(cos(2π/7) + i·sin(2π/7)), a root of degree 7 needs a field of degree 84.
    by_root = iso.exact.spelled_by_root(site)
    return [to_matrix(block, *by_root.forward(x, [site])) for x in generators]


def isomorphism_script(iso: BlockMap) -> str:
    blocks = [(site.field, _generator_matrices(iso, site)) for site in iso.sites]
    # A star that is pulled back from the blocks is their conjugate transpose by definition.
    has_own_star = definition_of(iso.algebra).involution is not None
    has_star = has_own_star and iso.verify().preserves_involution is True
    title = f"Proves {iso.headline}."
    return _script(title, iso.algebra, (), blocks, has_star, [SPANNING, ISOMORPHISM])


def matrices_script(rep: Homomorphism, report: MapReport, parameters: Sequence[sp.Expr]) -> str:
    images, count = images_of(rep).images, len(images_of(rep).one.matrices)
    blocks = [(None, [image.matrices[n] for image in images]) for n in range(count)]
    conclusions = [SPANNING, INJECTIVE] if report.injective else []
    kind = "an injective" if report.injective else "a"
    title = f"Proves that {report.subject} is {kind} homomorphism."
    has_star = report.preserves_involution is True
    return _script(title, rep.algebra, parameters, blocks, has_star, conclusions)


def formula_script(plan: Plan, options: Options) -> str:
    """The exact coefficients, for SymPy's numbers and symbols."""
    name, names, lines = options.prefix + plan.name, dict[sp.Expr, str](), []
    for argument, operand in zip(plan.program.arguments, plan.operands):
        own = [f"{argument.name}_{k}" for k in range(len(operand.symbols))]
        names |= dict(zip(operand.symbols, [argument.name] if argument.width is None else own))
        exact = f"S({argument.name})" if argument.width is None else f"map(S, {argument.name})"
        targets = argument.name if argument.width is None else f"({', '.join(own)},)"
        lines += wrapped(f"{targets} = {exact}", 4)
    show = _Printer(names)
    texts = list(map(show, plan.outputs))
    if plan.program.is_scalar:
        lines += wrapped(f"return S({texts[0]})", 4)
    else:
        lines += [
            "    return [",
            *(x for text in texts for x in wrapped(f"S({text}),", 8)),
            "    ]",
        ]
    imports = show.imports | {"S"}
    require_python_names([name], {*imports, "map"})
    signature = f"def {name}({', '.join(argument.name for argument in plan.program.arguments)}):"
    opening = joined([docstring(plan.listing().header[:-1]), _import_lines(imports)])
    return joined([opening, "\n".join([signature, *lines])], gap=2)
