"""Scripts that need only SymPy: the proof of a map, for a referee, or an exact formula."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence

import sympy as sp
from sympy.printing.str import StrPrinter

from ..base.errors import InputError
from ..core.algebra import Algebra
from ..core.definition import Definition, definition_of
from ..core.element import all_generators, terms_of
from ..core.words import Polynomial, shortlex, word_monomial
from ..exact.atoms import atoms_of, is_algebraic, is_variable, replaced
from ..exact.number_text import brief
from ..exact.sparse import combination, difference
from ..maps.block_map import BlockMap
from ..maps.homomorphism import Homomorphism, images_of
from ..proof.report import MapReport
from ..text.printing import format_sum
from .formulas import Plan
from .library import parameters_of
from .listing import Listing, Options
from .numpy_source import docstring, require_python_names
from .printing import joined, wrapped
from .sympy_proofs import COMMON, INJECTIVE, ISOMORPHISM, RELATIONS_HOLD, SPANNING, STAR

_NEEDED = "Add CRootOf Matrix Mul Symbol construct_domain diag expand minimal_polynomial symbols"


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


def _script(
    title: str,
    algebra: Algebra,
    parameters: Sequence[sp.Expr],
    blocks: Sequence[tuple[str | None, Sequence[sp.MatrixBase]]],
    has_star: bool,
    ending: str,
) -> str:
    definition, field = definition_of(algebra), definition_of(algebra).field
    names = [f"g{n + 1}" for n in range(len(definition.generator_names))]
    show = _Printer({p: f"p{n + 1}" for n, p in enumerate(parameters)})
    relations = [field.write(p) for p in _presentation(definition)]
    values = [v for _, matrices in blocks for m in matrices for v in m.values()]
    atoms = atoms_of(*values, *(c for p in relations for c in p.values()))
    others = {atom for atom in atoms if not is_variable(atom) and atom is not sp.I}
    if not all(map(is_algebraic, others)) or (parameters and others):
        raise InputError(
            f"SymPy alone cannot decide equality with {brief(min(others, key=str))} in these "
            "matrices: use algebraic numbers, or symbols with rational ones. Substitute values."
        )

    def polynomial(terms: Mapping[str, sp.Expr]) -> str:
        def spelled(word: str) -> str:
            return "*".join(g if n == 1 else f"{g}**{n}" for g, n in word_monomial(word, names))

        words = sorted(terms, key=shortlex, reverse=True)
        return format_sum([(terms[w], spelled(w) or "1") for w in words], show, "*", "(%s)")

    def listed(name: str, items: Iterable[str]) -> str:
        return "\n".join(
            [f"{name} = [", *(x for item in items for x in wrapped(f"{item},", 4)), "]"]
        )

    def block(kind: str | None, matrices: Sequence[sp.MatrixBase]) -> list[str]:
        lines = [f"    ({kind!r}, {matrices[0].rows if matrices else 1}, ["]
        for matrix in matrices:
            rows = ", ".join(f"[{', '.join(map(show, row))}]" for row in matrix.tolist())
            lines += wrapped(f"Matrix([{rows}]),", 8)
        return [*lines, "    ]),"]

    data = [f"GENERATORS = symbols({names}, commutative=False)"]
    data += [f"{', '.join(names)}, = GENERATORS"] * bool(names)
    data += [f"p{n + 1} = Symbol('p{n + 1}', real=True)" for n in range(len(parameters))]
    data += ["", "# The algebra is the real one in which each of these is 0."]
    data += [listed("RELATIONS", map(polynomial, relations)), f"DIMENSION = {algebra.dim}"]
    data += [
        "",
        "# For each block: its field, its number of rows, and the matrix of each generator.",
    ]
    data += [
        "BLOCKS = [",
        *(line for kind, matrices in blocks for line in block(kind, matrices)),
        "]",
    ]
    if has_star:
        table, stars = definition.table, []
        for x in all_generators(algebra):
            terms = [(c, field.write(table.spelling(k))) for k, c in terms_of(x.star()).items()]
            stars.append(polynomial(combination(terms)))
        data += ["", "# The involution of each generator.", listed("STARS", stars)]
    legend = [f"  {new} is {old}" for new, old in zip(names, definition.generator_names)]
    legend += [f"  p{n + 1} is {p}, for generic real values" for n, p in enumerate(parameters)]
    notes = [
        title,
        "",
        "Generated by symalg, which it does not use. It raises an error if a step fails.",
    ]
    parts = [COMMON, RELATIONS_HOLD, *[STAR] * has_star, ending]
    used = {name for name in _NEEDED.split() if re.search(rf"\b{name}[(.)]", "".join(data + parts))}
    opening = [
        docstring(Listing([*notes, *legend], {}).header),
        _import_lines(used | show.imports) + "\nfrom sympy.polys.matrices import DomainMatrix",
        "\n".join(data),
    ]
    return joined([joined(opening), *parts], gap=2)


def isomorphism_script(iso: BlockMap) -> str:
    images = [iso.matrices(x) for x in all_generators(iso.algebra)]
    blocks = [(block.field, [image[n] for image in images]) for n, block in enumerate(iso.blocks)]
    has_star = iso.verify().preserves_involution
    title = f"Proves {iso.headline}."
    return _script(title, iso.algebra, (), blocks, has_star, joined([SPANNING, ISOMORPHISM], gap=2))


def matrices_script(rep: Homomorphism, report: MapReport) -> str:
    images, count = images_of(rep).images, len(images_of(rep).one.matrices)
    blocks = [(None, [image.matrices[n] for image in images]) for n in range(count)]
    ending = joined([SPANNING, INJECTIVE], gap=2) if report.injective else ""
    kind = "an injective" if report.injective else "a"
    title = f"Proves that {report.subject} is {kind} homomorphism."
    parameters = parameters_of(rep.algebra, rep)
    return _script(title, rep.algebra, parameters, blocks, report.preserves_involution, ending)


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
