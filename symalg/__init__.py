"""Real associative algebras: exact Artin–Wedderburn isomorphisms, generated code, QR and SVD.

The public interface is `__all__` here and in `symalg.linalg`. Everything else is private, and so
are the constructors of the classes: they are listed for `isinstance` and type annotations.
"""

from . import linalg
from ._version import __version__
from .base.errors import (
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
    RoundingWarning,
    SymalgError,
    UndecidedError,
)
from .base.limits import limits
from .blocks.block import Block
from .code.formulas.formula import Formula, lambdify
from .code.generation import codegen
from .core.algebra import Algebra
from .core.element import Element
from .core.multiplication_table import MultiplicationTable
from .families.algebra_names import from_name
from .families.circulant import circulant
from .families.clifford import clifford
from .families.combinations import complexify, direct_sum, matrix_algebra, tensor
from .families.galgebra import from_galgebra, to_galgebra
from .families.generating_matrices import from_matrices
from .families.groups import group_algebra
from .families.named_algebras import (
    biquaternions,
    complexes,
    dual_numbers,
    dual_quaternions,
    quad_quaternions,
    quaternions,
    reals,
    reduced_quaternions,
)
from .families.relations import from_relations
from .families.structure_constants import from_table
from .files.saving import load, save
from .maps.algebra_isomorphism import AlgebraIsomorphism, isomorphism
from .maps.character_tables import CharacterTable
from .maps.characters import character_table
from .maps.float_maps import Lambdified
from .maps.homomorphism import Homomorphism, homomorphism, quotient_map
from .maps.idempotents import central_idempotents, matrix_units, primitive_idempotents
from .maps.isomorphism import Isomorphism
from .maps.representations.decomposition import Decomposition, decompose
from .maps.representations.intertwiners import commutant, intertwiner
from .maps.subalgebras import centralizer, even_subalgebra, quotient, semisimple_part, subalgebra
from .maps.wedderburn import wedderburn
from .numeric.creation import eye, matrix, random_matrix, zeros
from .numeric.laurent_algebra import LaurentAlgebra, LaurentPolynomial, laurent
from .numeric.laurent_matrix import LaurentMatrix
from .numeric.matrix import Matrix
from .plots import plot_coefficients, plot_rotations, plot_spectrum, plot_table
from .proof.assumptions import AssumptionReport, check_assumptions
from .proof.report import Claim, MapReport, Report
from .structure.center import center
from .structure.discriminant import discriminant
from .structure.minimal_polynomial import minimal_polynomial
from .structure.radical import radical, semisimple_quotient

__all__ = [
    "Algebra",
    "AlgebraIsomorphism",
    "AssumptionReport",
    "Block",
    "CharacterTable",
    "Claim",
    "ConvergenceError",
    "Decomposition",
    "Element",
    "FileAccessError",
    "FileFormatError",
    "Formula",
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
    "RoundingWarning",
    "SymalgError",
    "UndecidedError",
    "__version__",
    "biquaternions",
    "center",
    "central_idempotents",
    "character_table",
    "check_assumptions",
    "centralizer",
    "circulant",
    "clifford",
    "codegen",
    "commutant",
    "complexes",
    "complexify",
    "decompose",
    "direct_sum",
    "discriminant",
    "dual_numbers",
    "dual_quaternions",
    "even_subalgebra",
    "eye",
    "from_galgebra",
    "from_matrices",
    "from_name",
    "from_relations",
    "from_table",
    "group_algebra",
    "homomorphism",
    "intertwiner",
    "isomorphism",
    "lambdify",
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
    "plot_spectrum",
    "plot_table",
    "primitive_idempotents",
    "quad_quaternions",
    "quaternions",
    "quotient",
    "quotient_map",
    "radical",
    "random_matrix",
    "reals",
    "reduced_quaternions",
    "save",
    "semisimple_part",
    "semisimple_quotient",
    "subalgebra",
    "tensor",
    "to_galgebra",
    "wedderburn",
    "zeros",
]
