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


class Block:
    """Matrices and their conjugates in one exact field, where equality is decided."""

    def __init__(self, side, matrices, polynomials=()):
        both = [*matrices, *(m.conjugate() for m in matrices)]
        numbers = [c for p in polynomials for c in terms(p).values()]
        numbers = list({1, *numbers, *(entry for m in both for entry in m)})
        self.field, values = construct_domain(numbers, extension=True, field=True)
        check(self.field.is_Exact and not self.field.is_EX, "SymPy finds an exact field")
        self.number, self.side = dict(zip(numbers, values)), side
        rows = ([[self.number[entry] for entry in row] for row in m.tolist()] for m in both)
        exact = [DomainMatrix(r, (side, side), self.field) for r in rows]
        self.matrices, self.conjugates = exact[: len(matrices)], exact[len(matrices) :]
        self.known = {"": DomainMatrix.eye(side, self.field).to_dense()}

    def word(self, word):
        if word not in self.known:
            self.known[word] = self.matrices[ord(word[0]) - 97] * self.word(word[1:])
        return self.known[word]

    def value(self, polynomial):
        parts = (self.word(word) * self.number[c] for word, c in terms(polynomial).items())
        return sum(parts, self.word("") * self.field.zero)

    def rank(self, words):
        rows = [self.word(word).to_list_flat() for word in words]
        return DomainMatrix(rows, (len(rows), self.side**2), self.field).rank()
'''

RELATIONS_HOLD = """
blocks = [Block(side, matrices, RELATIONS) for _, side, matrices in BLOCKS]
for block in blocks:
    for relation in RELATIONS:
        check(block.value(relation).is_zero_matrix, f"{relation} goes to 0")
print("The matrices satisfy the relations, so they define a homomorphism.")
"""

STAR = """
for block in (Block(side, matrices, STARS) for _, side, matrices in BLOCKS):
    for star, conjugate in zip(STARS, block.conjugates):
        check(block.value(star) == conjugate.transpose(), f"{star} goes to the adjoint")
print("It sends the involution to the conjugate transpose.")
"""

SPANNING = '''
def spanning_words():
    """At most DIMENSION words that span the algebra. Each rule follows from the relations."""
    scalars, rules = Block(1, [], RELATIONS), {}  # a rule writes a word in earlier words
    zero = scalars.field.zero
    pending = [{w: scalars.number[c] for w, c in terms(r).items()} for r in RELATIONS][::-1]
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
                    pending.append({**rules.pop(old), old: -scalars.field.one})
                scale = -rest.pop(lead)
                rules[lead] = {w: c / scale for w, c in rest.items()}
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

ISOMORPHISM = '''
def trace(side, matrices, word):
    product = diag(*[1] * side)
    for letter in word:
        product = (product * matrices[ord(letter) - 97]).expand()
    return product.trace()


def is_nonzero(number):
    """Floats only skip what is not worth trying. The minimal polynomial decides."""
    parts = [number] if number.has(CRootOf) else number.as_real_imag()
    likely = (part for part in parts if abs(part.evalf(50)) > 1e-100)
    return any(minimal_polynomial(part, polys=True).TC() != 0 for part in likely)


# Irreducible complex representations with different characters are onto their direct sum.
irreducibles = []
for (field, side, matrices), block in zip(BLOCKS, blocks):
    check(block.rank(words) == side**2, "each block is irreducible")
    turn = diag(*[Matrix([[0, 1], [-1, 0]])] * (side // 2)) if field == "H" else diag(*[1] * side)
    turn = DomainMatrix.from_Matrix(turn).convert_to(block.field).to_dense()
    for matrix, conjugate in zip(block.matrices, block.conjugates):
        check(field == "C" or matrix * turn == turn * conjugate, f"the entries are in {field}")
    irreducibles += [(side, matrices)]
    irreducibles += [(side, [m.conjugate() for m in matrices])] * (field == "C")
for k, first in enumerate(irreducibles):
    for second in irreducibles[:k]:
        differences = (trace(*first, word) - trace(*second, word) for word in words)
        check(any(map(is_nonzero, differences)), "no two blocks are alike, or conjugate")
check(sum(side**2 for side, _ in irreducibles) == DIMENSION, "the dimensions agree")
print("It is onto matrices of that dimension, so it is an isomorphism.")
'''

INJECTIVE = """
# Words are independent over the reals if, beside their conjugates, they are over the complexes.
images = zip(*(matrices for _, _, matrices in BLOCKS))
whole = [diag(*parts, *(m.conjugate() for m in parts)) for parts in images]
side = 2 * sum(side for _, side, _ in BLOCKS)
check(Block(side, whole).rank(words) == DIMENSION, "the images of a basis are independent")
print("The image has that dimension, so the map is injective.")
"""
