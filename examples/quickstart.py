"""From the relations of Cl(4,1) to a verified isomorphism, and on to QR and SVD."""

from itertools import combinations

import symalg as sa

names = ["e1", "e2", "e3", "e4", "e5"]
relations = ["e1^2 = e2^2 = e3^2 = e4^2 = 1", "e5^2 = -1"]
relations += [f"{a}*{b} = -{b}*{a}" for a, b in combinations(names, 2)]
A = sa.from_relations(names, relations).with_name("Cl(4,1)")
print(f"{A} from its relations has dimension {A.dim}.\n")

iso = sa.wedderburn(A)
print(iso, iso.verify(), sep="\n\n")

X = sa.random_matrix(A, (3, 2), rng=0)
Q, R = sa.linalg.qr(X, mode="complete")
U, S, Vh = sa.linalg.svd(X)
norm, identity = sa.linalg.norm, sa.eye(A, 3)
print("\nA Gaussian 3 x 2 matrix over it:")
for name, product, unitary in [("QR", Q @ R, Q), ("SVD", U @ S @ Vh, U)]:
    error, distance = norm(product - X) / norm(X), norm(unitary.H @ unitary - identity)
    print(f"  {name}: relative error {error:.1e}, distance from unitary {distance:.1e}")
print("  singular values:", sa.linalg.svdvals(X)[0].round(2))
