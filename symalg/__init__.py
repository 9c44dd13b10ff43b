"""Real associative algebras: exact Artin–Wedderburn isomorphisms, generated code, QR and SVD.

The public interface is `__all__` here and in `symalg.linalg`. Everything else is private, and so
are the constructors of the classes: they are listed for `isinstance` and type annotations.
"""

from . import linalg
from ._version import __version__
from .core.algebra import Algebra
from .core.element import Element
from .core.errors import (
    ConvergenceError,
    FileAccessError,
    FileFormatError,
    InfiniteDimensionalError,
    InputError,
    InputTypeError,
    InvolutionError,
    LimitError,
    LinearAlgebraError,
    MissingDependencyError,
    MissingFileError,
    NotAssociativeError,
    NotInvertibleError,
    NotIsomorphicError,
    NotSemisimpleError,
    ParseError,
    SymalgError,
    UndecidedError,
)
from .core.limits import limits
from .core.multiplication_table import MultiplicationTable
from .export.code import codegen
from .export.files import load, save
from .export.plots import plot_coefficients, plot_rotations, plot_table
from .families import substitution as _substitution  # noqa: F401  (provides Algebra.subs)
from .families.circulant import circulant
from .families.clifford import clifford
from .families.constructions import direct_sum, matrix_algebra, tensor
from .families.groups import group_algebra
from .families.matrices import from_matrices
from .families.named import (
    biquaternions,
    complexes,
    quad_quaternions,
    quaternions,
    reals,
    reduced_quaternions,
)
from .families.notation import from_name
from .families.relations import from_relations
from .families.tables import from_table
from .interop.galgebra import from_galgebra, to_galgebra
from .numeric.creation import eye, matrix, random_matrix, zeros
from .numeric.laurent_algebra import LaurentAlgebra, LaurentPolynomial, laurent
from .numeric.laurent_matrices import LaurentMatrix
from .numeric.matrices import Matrix
from .structure.assumptions import AssumptionReport, check_assumptions
from .structure.block_layout import Block
from .structure.float_maps import Lambdified
from .structure.homomorphism import Homomorphism, homomorphism, quotient_map
from .structure.idempotents import central_idempotents, matrix_units, primitive_idempotents
from .structure.invariants import center, minimal_polynomial, radical, semisimple_quotient
from .structure.isomorphism import AlgebraIsomorphism, isomorphism
from .structure.report import Claim, MapReport, Report
from .structure.wedderburn import Isomorphism, wedderburn

__all__ = [
    "Algebra",
    "AlgebraIsomorphism",
    "AssumptionReport",
    "Block",
    "Claim",
    "ConvergenceError",
    "Element",
    "FileAccessError",
    "FileFormatError",
    "Homomorphism",
    "InfiniteDimensionalError",
    "InputError",
    "InputTypeError",
    "InvolutionError",
    "Isomorphism",
    "Lambdified",
    "LaurentAlgebra",
    "LaurentMatrix",
    "LaurentPolynomial",
    "LimitError",
    "LinearAlgebraError",
    "MapReport",
    "Matrix",
    "MissingDependencyError",
    "MissingFileError",
    "MultiplicationTable",
    "NotAssociativeError",
    "NotInvertibleError",
    "NotIsomorphicError",
    "NotSemisimpleError",
    "ParseError",
    "Report",
    "SymalgError",
    "UndecidedError",
    "__version__",
    "biquaternions",
    "center",
    "central_idempotents",
    "check_assumptions",
    "circulant",
    "clifford",
    "codegen",
    "complexes",
    "direct_sum",
    "eye",
    "from_galgebra",
    "from_matrices",
    "from_name",
    "from_relations",
    "from_table",
    "group_algebra",
    "homomorphism",
    "isomorphism",
    "laurent",
    "limits",
    "linalg",
    "load",
    "matrix",
    "matrix_algebra",
    "matrix_units",
    "minimal_polynomial",
    "plot_coefficients",
    "plot_rotations",
    "plot_table",
    "primitive_idempotents",
    "quad_quaternions",
    "quaternions",
    "quotient_map",
    "radical",
    "random_matrix",
    "reals",
    "reduced_quaternions",
    "save",
    "semisimple_quotient",
    "tensor",
    "to_galgebra",
    "wedderburn",
    "zeros",
]
