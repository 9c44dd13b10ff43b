"""Scripts that need only SymPy: the proof of a map, for a referee, or an exact formula."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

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
from ..programs.listing import printable
from .numpy_source import docstring, require_python_names
from .printing import SourceOptions, joined, wrapped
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
    from ..formulas.formula import FormulaPlan

# What the text of the proofs may use.
_FROM_SYMPY = (
    "Abs Add CRootOf I Matrix Mul Poly QQ QQ_I Rational S Symbol chebyshevu_poly conjugate "
    "construct_domain cos cot csc diag expand eye im minimal_polynomial pi re sec sin symbols tan"
)


class _BlockImages(NamedTuple):
    """The matrix of each generator in one block."""

    field: str | None  # "R", "C" or "H", or None for a user's matrices
    matrices: Sequence[sp.MatrixBase]


class _ScriptPrinter(StrPrinter):
    """Prints SymPy's values as Python, and collects the `imports` that they need.

    Symbols are renamed first, so no text of a user's gets through.
    """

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
        unknown = names - set(sp.__all__)
        if unknown:
            name = min(unknown)
            raise InputError(f"{brief(value)} holds {name[:40]!r}, which SymPy does not provide.")
        self.imports |= names
        return text


def _import_lines(names: Iterable[str]) -> str:
    return "\n".join(wrapped(f"from sympy import ({', '.join(sorted(names))})", 0))


def _presentation(algebra: Definition) -> list[Polynomial]:
    """Return the relations as they were given, or else those that the table amounts to."""
    if algebra.relations is not None:
        return [relation.polynomial for relation in algebra.relations]
    relations = _table_relations(algebra)
    # Keep the first relation with each leading word, unless that word contains another one.
    leading = {max(p, key=shortlex): p for p in reversed(relations)}
    needed = {w: p for w, p in leading.items() if not any(v != w and v in w for v in leading)}
    # Those suffice if no more words than the dimension avoid their leading words.
    words = [""]
    for word in words:  # which grows, by one letter on the left at a time
        longer_words = (chr(g) + word for g in range(algebra.table.generator_count))
        words += [w for w in longer_words if not any(map(w.startswith, needed))]
        if len(words) > algebra.table.dim:
            return relations
    return [needed[word] for word in sorted(needed, key=shortlex)]


def _table_relations(algebra: Definition) -> list[Polynomial]:
    """Return the relations that expand 1, each generator, and each generator times the basis."""
    table, one = algebra.table, algebra.field.one
    relations = [difference({"": one}, table.polynomial(table.unit))]
    for g in range(table.generator_count):
        relations.append(difference({chr(g): one}, table.polynomial(table.generator(g))))
        for k in range(table.dim):
            longer = {chr(g) + word: c for word, c in table.spelling(k).items()}
            relations.append(difference(longer, table.polynomial(table.act(g, k))))
    return [p for p in relations if p]


def _stars(algebra: Algebra) -> list[dict[str, sp.Expr]]:
    """Return the involution of each generator, as a polynomial in the generators."""
    table, stars = definition_of(algebra).table, []
    for x in all_generators(algebra):
        terms = terms_of(x.star()).items()
        stars.append(combination([(c, table.field.write(table.spelling(k))) for k, c in terms]))
    return stars


def _entries(matrices: Iterable[sp.MatrixBase]) -> list[sp.Expr]:
    """Return the non-zero entries of all the matrices."""
    return [value for matrix in matrices for value in matrix.values()]


def _require_decidable(numbers: Sequence[sp.Expr], has_parameters: bool) -> None:
    """Raise an error unless the numbers are algebraic, or rational in parameters and i."""
    constants = {atom for atom in atoms_of(*numbers) if not is_variable(atom) and atom is not sp.I}
    if not all(map(is_algebraic, constants)) or (has_parameters and constants):
        raise InputError(
            f"SymPy alone cannot decide equality with {brief(min(constants, key=str))} in these "
            "matrices: use algebraic numbers, or symbols with rational ones. Substitute values."
        )


def _certificates(
    blocks: Sequence[_BlockImages], scalars: list[sp.Expr], has_star: bool
) -> list[Certificate]:
    """Describe the fields that the script will ask for, smallest first.

    It asks for one for the `scalars` of the relations, and one for each block. A user's matrices
    share a field, since the proof that the map is injective takes them together.
    """
    wanted = [(scalars, False)]  # some numbers, and whether their conjugates are needed
    if all(block.field is None for block in blocks):
        wanted.append((scalars + _entries(m for block in blocks for m in block.matrices), True))
    else:
        for block in blocks:
            wanted.append((scalars + _entries(block.matrices), has_star or block.field != "C"))
    certificates: list[Certificate] = []
    for numbers, needs_conjugates in wanted:
        certificate = certificate_for(numbers, needs_conjugates)
        if certificate is not None and certificate not in certificates:
            certificates.append(certificate)
    return sorted(certificates, key=lambda certificate: sp.degree(certificate.modulus))


def _listed(name: str, items: Iterable[str]) -> list[str]:
    """Print the assignment of a list to a name, with one item on each line."""
    lines = [line for item in items for line in wrapped(f"{item},", 4)]
    return [f"{name} = [", *lines, "]"] if lines else [f"{name} = []"]


def _polynomial_text(
    terms: Mapping[str, sp.Expr], names: Sequence[str], show: _ScriptPrinter
) -> str:
    """Print a polynomial in the generators, with its leading word first."""

    def spelled(word: str) -> str:
        if not word:
            return "1"
        return "*".join(g if n == 1 else f"{g}**{n}" for g, n in word_monomial(word, names))

    words = sorted(terms, key=shortlex, reverse=True)
    return format_sum([(as_rebuilt(terms[w]), spelled(w)) for w in words], show, "*", "(%s)")


def _block_lines(blocks: Sequence[_BlockImages], show: _ScriptPrinter) -> list[str]:
    lines = ["# For each block: its field, its number of rows, and the matrix of each generator."]
    lines.append("BLOCKS = [")
    for field, matrices in blocks:
        side = matrices[0].rows if matrices else 1
        lines.append(f"    ({field!r}, {side}, [")
        for matrix in matrices:
            rows = ", ".join(f"[{', '.join(map(show, row))}]" for row in matrix.tolist())
            lines += wrapped(f"Matrix([{rows}]),", 8)
        lines.append("    ]),")
    return [*lines, "]"]


def _certificate_lines(certificates: Sequence[Certificate], show: _ScriptPrinter) -> list[str]:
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
    blocks: Sequence[_BlockImages],
    has_star: bool,
    conclusions: Sequence[str],
) -> str:
    """Print a referee's script: the algebra and its matrices as data, and then the proof.

    That always shows that the relations hold, and with `has_star` that the involution is kept.
    `conclusions` are the texts of its further steps, from `sympy_proofs`.
    """
    definition = definition_of(algebra)
    names = [f"g{n + 1}" for n in range(len(definition.generator_names))]
    show = _ScriptPrinter({THETA: "theta", **{p: f"p{n + 1}" for n, p in enumerate(parameters)}})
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
    proof.append(RELATIONS_HOLD)
    if has_star:
        proof.append(STAR)
    proof += conclusions
    used = set(re.findall(r"\w+", "\n".join(data + proof))).intersection(_FROM_SYMPY.split())
    notes = [
        title,
        "",
        "Generated by symalg, which it does not use. It raises an error if a step fails.",
        *(f"  {new} is {old}" for new, old in zip(names, definition.generator_names)),
        *(f"  p{n + 1} is {p}, for generic real values" for n, p in enumerate(parameters)),
    ]
    opening = [
        docstring(list(map(printable, notes))),
        _import_lines(used | show.imports) + "\nfrom sympy.polys.matrices import DomainMatrix",
        "\n".join(data),
    ]
    return joined([joined(opening), *proof], gap=2)


def _generator_matrices(iso: BlockMap, site: Site) -> list[sp.Matrix]:
    """Return the generators' matrices in one block, written so that the script is quick."""
    block = Block(site.field, site.component.size)
    generators = list(map(terms_of, all_generators(iso.algebra)))
    matrices = [to_matrix(block, *iso.exact.forward(x, [site])) for x in generators]
    if site.component.degree <= 2 or is_in_small_field(_entries(matrices)):
        return matrices
    # Written as 2^(1/7)·(cos(2π/7) + i·sin(2π/7)), a root of degree 7 needs a field of degree 84.
    by_root = iso.exact.spelled_by_root(site)
    return [to_matrix(block, *by_root.forward(x, [site])) for x in generators]


def isomorphism_script(iso: BlockMap) -> str:
    """Print the proof that the map onto the blocks is an isomorphism."""
    blocks = [_BlockImages(site.field, _generator_matrices(iso, site)) for site in iso.sites]
    # A star that is pulled back from the blocks is their conjugate transpose by definition.
    has_own_star = definition_of(iso.algebra).involution is not None
    has_star = has_own_star and iso.verify().preserves_involution is True
    title = f"Proves {iso.headline}."
    return _script(title, iso.algebra, (), blocks, has_star, [SPANNING, ISOMORPHISM])


def matrices_script(rep: Homomorphism, report: MapReport, parameters: Sequence[sp.Expr]) -> str:
    """Print the proof of what the report says about a user's homomorphism into matrices."""
    images, count = images_of(rep).images, len(images_of(rep).one.matrices)
    blocks = [_BlockImages(None, [image.matrices[n] for image in images]) for n in range(count)]
    conclusions = [SPANNING, INJECTIVE] if report.injective else []
    kind = "an injective" if report.injective else "a"
    title = f"Proves that {report.subject} is {kind} homomorphism."
    has_star = report.preserves_involution is True
    return _script(title, rep.algebra, parameters, blocks, has_star, conclusions)


def formula_script(plan: FormulaPlan, options: SourceOptions) -> str:
    """Print a function that takes SymPy's values and returns a formula's exact coefficients."""
    arguments = plan.program.arguments
    variable_of: dict[sp.Expr, str] = {}
    lines = []
    for argument, operand in zip(arguments, plan.operands):
        if argument.width is None:
            variables = [argument.name]
            lines += wrapped(f"{argument.name} = S({argument.name})", 4)
        else:
            variables = [f"{argument.name}_{k}" for k in range(argument.width)]
            lines += wrapped(f"({', '.join(variables)},) = map(S, {argument.name})", 4)
        variable_of.update(zip(operand.symbols, variables))
    show = _ScriptPrinter(variable_of)
    texts = list(map(show, plan.outputs))
    if plan.program.is_scalar:
        lines += wrapped(f"return S({texts[0]})", 4)
    else:
        lines.append("    return [")
        lines += [line for text in texts for line in wrapped(f"S({text}),", 8)]
        lines.append("    ]")
    name, imports = options.prefix + plan.name, show.imports | {"S"}
    require_python_names([name], {*imports, "map"})
    signature = f"def {name}({', '.join(argument.name for argument in arguments)}):"
    # The last note counts the operations of the program, which this function does not follow.
    notes = plan.listing().header[:-1]
    opening = joined([docstring(notes), _import_lines(imports)])
    return joined([opening, "\n".join([signature, *lines])], gap=2)
