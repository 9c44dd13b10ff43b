"""The text of the proofs in a stand-alone script. `sympy_source` puts the data before them."""

COMMON = '''
def check(holds, claim):
    if not holds:
        raise AssertionError(f"Not proved: {claim}")


def terms(polynomial):
    """As {word: coefficient}. A word is a string with one letter per generator."""
    found = {}
    for term in Add.make_args(expand(polynomial)):
        scalars, powers = term.args_cnc() if term else ([0], [])
        pairs = (power.as_base_exp() for power in powers)
        word = "".join(chr(97 + GENERATORS.index(g)) * int(n) for g, n in pairs)
        found[word] = found.get(word, 0) + Mul(*scalars)
    return found


def atoms(number):
    """The parts of a number that are not made by arithmetic, such as sqrt(2)."""
    if number.is_Add or number.is_Mul or (number.is_Pow and number.exp.is_Integer):
        return {atom for part in number.args for atom in atoms(part)}
    return set() if number.is_Rational else {number}


class FoundField:
    """The exact field that SymPy finds for some numbers and their conjugates."""

    def __init__(self, numbers):
        numbers = list({*numbers, *(number.conjugate() for number in numbers)})
        self.domain, values = construct_domain(numbers, extension=True, field=True)
        check(self.domain.is_Exact and not self.domain.is_EX, "SymPy finds an exact field")
        self.number = dict(zip(numbers, values)).__getitem__

    def conjugate(self, number):
        return self.number(number.conjugate())

    def disc(self, value):
        return disc_around(self.domain.to_sympy(value), 100)


class Images:
    """Square matrices in one exact field, where equality is decided."""

    def __init__(self, side, matrices, needs_conjugates):
        numbers = {S.One, *(entry for matrix in matrices for entry in matrix)}
        numbers |= {S(c) for polynomial in RELATIONS + STARS for c in terms(polynomial).values()}
        self.side, self.field = side, field_of(numbers, needs_conjugates)
        self.domain = self.field.domain
        self.matrices = [self.convert(matrix, self.field.number) for matrix in matrices]
        if needs_conjugates:
            self.conjugates = [self.convert(matrix, self.field.conjugate) for matrix in matrices]
        self.known = {"": DomainMatrix.eye(side, self.domain)}

    def convert(self, matrix, read):
        rows = [[read(entry) for entry in row] for row in matrix.tolist()]
        return DomainMatrix(rows, (self.side, self.side), self.domain).to_sparse()

    def word(self, word):
        if word not in self.known:
            self.known[word] = self.matrices[ord(word[0]) - 97] * self.word(word[1:])
        return self.known[word]

    def value(self, polynomial):
        parts = (self.word(w) * self.field.number(S(c)) for w, c in terms(polynomial).items())
        return sum(parts, DomainMatrix.zeros((self.side, self.side), self.domain))

    def rank(self, rows):
        matrix = DomainMatrix(rows, (len(rows), len(rows[0])), self.domain).to_sparse()
        return len(matrix.rref(method="GJ")[1])  # which inverts every pivot
'''

DISCS = '''
def size(z):
    """At least the absolute value, and at most twice that."""
    return abs(z.x) + abs(z.y)


def rounded(z, scale):
    return QQ_I(*(QQ(part.numerator * scale // part.denominator, scale) for part in (z.x, z.y)))


class Disc:
    """The complex numbers within `radius` of `centre`. Both are exact."""

    def __init__(self, centre, radius=QQ(0)):
        self.centre, self.radius = centre, radius

    def conjugate(self):
        return Disc(QQ_I(self.centre.x, -self.centre.y), self.radius)

    def image(self, coefficients):
        """A disc that holds the values of a rational polynomial on this one."""
        disc = Disc(QQ_I(0))
        for c in coefficients:
            radius = disc.radius * (size(self.centre) + self.radius)
            radius += size(disc.centre) * self.radius
            disc = Disc(disc.centre * self.centre + QQ_I(c), radius).with_short_numbers()
        return disc

    def with_short_numbers(self):
        """A slightly larger disc."""
        if not self.radius:
            return self
        scale = 2 ** (20 + int(self.radius.denominator // self.radius.numerator).bit_length())
        return Disc(rounded(self.centre, scale), rounded(QQ_I(self.radius), scale).x + QQ(3, scale))

    def is_apart_from(self, other):
        return size(self.centre - other.centre) > 2 * (self.radius + other.radius)


def is_one_root(polynomial, first, second):
    """Whether the polynomial takes no value twice on a disc that holds both of these."""
    both = Disc(first.centre, size(first.centre - second.centre) + first.radius + second.radius)
    return both.image(polynomial.diff().rep.to_list()).is_apart_from(Disc(QQ_I(0)))


def root_near(polynomial, point, digits):
    """A disc that holds a root: if f has degree n, one lies within n |f/f'| of any point."""
    for _ in range(20):  # Newton's steps
        disc = Disc(point, QQ(1, 100**digits))
        value, slope = (disc.image(f.rep.to_list()) for f in (polynomial, polynomial.diff()))
        if size(slope.centre) < 4 * slope.radius:
            break
        radius = 4 * polynomial.degree() * (size(value.centre) + value.radius) / size(slope.centre)
        if radius * 10**digits < 1:
            return Disc(point, radius).with_short_numbers()
        point = rounded(point - value.centre / slope.centre, 100**digits)
    return None


def root_as_float(root, digits):
    """SymPy bisects, which is slow. Here it only has to come close enough for Newton's method."""
    polynomial = Poly(root.poly.all_coeffs(), Symbol("x"), domain=QQ)
    for steps in range(2, 4 * digits, 2):
        width = Rational(1, 2**steps)
        rough = Disc(QQ_I.from_sympy(root.eval_rational(width, width)), QQ(2, 2**steps))
        fine = is_one_root(polynomial, rough, rough) and root_near(polynomial, rough.centre, digits)
        if fine and is_one_root(polynomial, rough, fine):
            return QQ_I.to_sympy(fine.centre).evalf(digits)
    check(False, f"the value of {root}")


def disc_around(number, digits):
    """SymPy's float for a number is trusted to the digits that it vouches for, and no further."""
    if atoms(number) <= {I}:
        return Disc(QQ_I.from_sympy(expand(number)))
    roots = {root: root_as_float(root, 2 * digits) for root in number.atoms(CRootOf)}
    parts = number.xreplace(roots).evalf(digits + 10, maxn=2 * digits, strict=True).as_real_imag()
    centre = QQ_I(*(QQ.from_sympy(Rational(part)) for part in parts))
    return Disc(centre, size(centre) / 10**digits)
'''

WITHOUT_CERTIFICATES = """
def field_of(numbers, needs_conjugates):
    return FoundField(numbers)
"""

WITH_CERTIFICATES = '''
class CertifiedField:
    """Polynomials in theta modulo its own, once each number is shown to be the one stated.

    The modulus need not be proved irreducible: what is zero modulo it is zero at theta, and
    nothing is taken for non-zero unless it is inverted.
    """

    def __init__(self, estimate, modulus, values, conjugate, digits):
        modulus = Poly(modulus, theta, domain=QQ)
        self.domain = QQ.algebraic_field((modulus, estimate))
        self.values = {atom: self.read(value) for atom, value in values.items()}
        zero = self.domain.zero
        self.theta = root_near(modulus, disc_around(estimate, digits).centre, digits)
        check(self.theta, "theta is a root of its polynomial")
        if conjugate is not None:
            self.mirror = self.read(conjugate)
            self.confirm("conjugate(theta)", self.theta.conjugate(), self.mirror, modulus, zero)
        for atom, value in self.values.items():
            self.confirm(atom, disc_around(atom, digits), value, *self.equation(atom))

    def read(self, polynomial):
        return self.domain.new(Poly(polynomial, theta, domain=QQ).rep.to_list())

    def evaluate(self, coefficients, value):
        result = self.domain.zero
        for c in coefficients:
            result = result * value + self.domain.new([c])
        return result

    def equation(self, atom):
        """A rational polynomial, and the value that it has at this number by definition."""
        if atom.is_Pow:
            return Poly(theta**atom.exp.q, domain=QQ), self.number(atom.base) ** atom.exp.p
        if isinstance(atom, CRootOf):
            return Poly(atom.poly.all_coeffs(), theta, domain=QQ), self.domain.zero
        if isinstance(atom, (cos, sin)):  # cos(k pi/n) is a root of sin(n x)/sin(x), in cos(x)
            turns = atom.args[0] / pi - (S.Half if isinstance(atom, sin) else 0)
            return Poly(chebyshevu_poly(turns.q - 1, theta), domain=QQ), self.domain.zero
        if isinstance(atom, (tan, cot, sec, csc)):
            s, c, one = self.number(sin(*atom.args)), self.number(cos(*atom.args)), self.domain.one
            top, bottom = {tan: (s, c), cot: (c, s), sec: (one, c), csc: (one, s)}[atom.func]
            return Poly(theta, domain=QQ), top / bottom
        if isinstance(atom, (conjugate, re, im, Abs)):
            z, mirror = self.number(atom.args[0]), self.conjugate(atom.args[0])
            if isinstance(atom, conjugate):
                return Poly(theta, domain=QQ), mirror
            if isinstance(atom, re):
                return Poly(2 * theta, domain=QQ), z + mirror
            if isinstance(atom, im):
                return Poly(2 * theta, domain=QQ), (z - mirror) / self.number(I)
            return Poly(theta**2, domain=QQ), z * mirror
        return Poly(minimal_polynomial(atom, theta), domain=QQ), self.domain.zero

    def confirm(self, name, disc, value, polynomial, right_side):
        """The value solves the equation exactly, and is no other solution than that in the disc."""
        solves = not self.evaluate(polynomial.rep.to_list(), value) - right_side
        check(solves and is_one_root(polynomial, disc, self.disc(value)), f"the value of {name}")

    def number(self, number):
        if number.is_Rational:
            return self.domain.new([QQ.from_sympy(number)])
        if number in self.values:
            return self.values[number]
        check(atoms(number) <= self.values.keys(), "the field holds each number")
        if number.is_Pow:
            return self.number(number.base) ** int(number.exp)
        first, *others = map(self.number, number.args)
        for other in others:
            first = first + other if number.is_Add else first * other
        return first

    def conjugate(self, number):
        return self.evaluate(self.number(number).to_list(), self.mirror)

    def disc(self, value):
        return self.theta.image(value.to_list())


checked_fields = {}


def field_of(numbers, needs_conjugates):
    needed = {atom for number in numbers for atom in atoms(number)}
    for k, (_, _, values, conjugate, _) in enumerate(FIELDS if needed - {I} else ()):
        if needed <= values.keys() and not (needs_conjugates and conjugate is None):
            if k not in checked_fields:
                checked_fields[k] = CertifiedField(*FIELDS[k])
            return checked_fields[k]
    return FoundField(numbers)
'''

RELATIONS_HOLD = """
blocks = [Images(side, matrices, field in ("R", "H") or STARS) for field, side, matrices in BLOCKS]
for block in blocks:
    for relation in RELATIONS:
        check(block.value(relation).is_zero_matrix, f"{relation} goes to 0")
print("The matrices satisfy the relations, so they define a homomorphism.")
"""

STAR = """
for block in blocks:
    for star, mirror in zip(STARS, block.conjugates):
        check(block.value(star) == mirror.transpose(), f"{star} goes to the adjoint")
print("It sends the involution to the conjugate transpose.")
"""

SPANNING = '''
def spanning_words():
    """At most DIMENSION words that span the algebra. Each rule follows from the relations."""
    scalars, rules = Images(1, [], False), {}  # a rule writes a word in earlier words
    zero, one, number = scalars.domain.zero, scalars.domain.one, scalars.field.number
    pending = [{w: number(S(c)) for w, c in terms(r).items()} for r in RELATIONS][::-1]
    overlaps = []

    def rewritten(polynomial):
        result = {}
        while polynomial:
            word = max(polynomial, key=lambda w: (len(w), w))
            scale, lead = polynomial.pop(word), next((w for w in rules if w in word), None)
            if scale and lead is None:
                result[word] = scale
            for w, c in rules[lead].items() if scale and lead is not None else ():
                new = word.replace(lead, w, 1)
                polynomial[new] = polynomial.get(new, zero) + scale * c
        return result

    while True:
        while pending:
            if rest := rewritten(pending.pop()):
                lead = next(iter(rest))
                check(lead, "the algebra is not zero")
                for old in [w for w in rules if lead in w]:
                    pending.append({**rules.pop(old), old: -one})
                scale = -one / rest.pop(lead)
                rules[lead] = {w: c * scale for w, c in rest.items()}
                for a, b in {pair for w in rules for pair in [(w, lead), (lead, w)]}:
                    sizes = [k for k in range(1, min(len(a), len(b))) if a[-k:] == b[:k]]
                    overlaps += [(len(a + b) - k, a, b, k) for k in sizes]
        words = [""]
        for word in words:
            longer = (chr(97 + n) + word for n in range(len(GENERATORS)))
            if len(words) <= DIMENSION:
                words += [w for w in longer if not w.startswith(tuple(rules))]
        if len(words) <= DIMENSION:
            return words
        check(overlaps, f"the dimension is at most {DIMENSION}")
        shortest = min(overlaps)[0]
        for _, a, b, k in (o for o in overlaps if o[0] == shortest and {*o[1:3]} <= rules.keys()):
            pending.append({w + b[k:]: c for w, c in rules[a].items()})  # one word, read two ways
            for w, c in rules[b].items():
                pending[-1][a[:-k] + w] = pending[-1].get(a[:-k] + w, zero) - c
        overlaps = [o for o in overlaps if o[0] > shortest]


words = spanning_words()
print(f"The algebra has dimension at most {DIMENSION}.")
'''

ISOMORPHISM = """
# Irreducible complex representations with different characters are onto their direct sum.
characters = []
for (field, side, _), block in zip(BLOCKS, blocks):
    images = [block.word(word).to_list_flat() for word in words]
    check(block.rank(images) == side**2, "each block is irreducible")
    if field != "C":
        turn = diag(*[Matrix([[0, 1], [-1, 0]])] * (side // 2)) if field == "H" else eye(side)
        turn = block.convert(turn, lambda entry: block.domain.one * int(entry))
        for matrix, mirror in zip(block.matrices, block.conjugates):
            check(matrix * turn == turn * mirror, f"the entries are in {field}")
    traces = [block.field.disc(sum(image[:: side + 1], block.domain.zero)) for image in images]
    characters.append((side, traces))
    if field == "C":
        characters.append((side, [trace.conjugate() for trace in traces]))
for k, (_, first) in enumerate(characters):
    for _, second in characters[:k]:
        check(any(map(Disc.is_apart_from, first, second)), "no two blocks are alike, or conjugate")
check(sum(side**2 for side, _ in characters) == DIMENSION, "the dimensions agree")
print("It is onto matrices of that dimension, so it is an isomorphism.")
"""

INJECTIVE = """
# Words are independent over the reals if, beside their conjugates, they are over the complexes.
sums = [diag(*parts) for parts in zip(*(matrices for _, _, matrices in BLOCKS))]
whole, mirror = (Images(sum(side for _, side, _ in BLOCKS), sums, True) for _ in range(2))
mirror.matrices = whole.conjugates
images = [whole.word(word).to_list_flat() + mirror.word(word).to_list_flat() for word in words]
check(whole.rank(images) == DIMENSION, "the images of a basis are independent")
print("The image has that dimension, so the map is injective.")
"""
