from ._version import __version__
from .core.errors import *
from .core.limits import limits
from .families import substitution
from .families.circulant import circulant
from .families.clifford import clifford
from .families.constructions import *
from .families.groups import group_algebra
from .families.matrices import from_matrices
from .families.named import *
from .families.relations import from_relations
from .families.tables import from_table
from .structure.invariants import *
from .structure.idempotents import *
from .structure.wedderburn import wedderburn
from .structure.homomorphism import homomorphism, quotient_map
from .structure.isomorphism import isomorphism
from .numeric.creation import eye, zeros, matrix, random_matrix
from .numeric.laurent_algebra import laurent
from .structure.assumptions import check_assumptions
from . import linalg
