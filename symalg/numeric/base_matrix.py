"""What float matrices over finite-dimensional and Laurent algebras have in common."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from inspect import signature
from typing import Self, TypeAlias, TypeVar

import numpy as np
from numpy.typing import DTypeLike

from ..base.arguments import integer, is_reading_numbers
from ..base.callers import ArrayUse, array_use
from ..base.errors import InputError, InputTypeError, NotInvertibleError
from ..core.algebra import Algebra
from ..core.element import Element
from ..maps.float_maps import FloatArray, FloatType
from ..scalars.reading import ScalarLike, is_scalar, to_real_scalar
from ..text.html_tables import html_table
from ..text.printing import Monomial, grid_text, monomial_text
from .arithmetic import float_coefficients, to_float
from .batch_scaling import in_precision, scaled
from .complex_arrays import complex_element
from .indexing import Index, Integer
from .laurent_algebra import LaurentAlgebra, LaurentPolynomial
from .lazy import is_lazy
from .ownership import HoldsArray, as_part, as_update

Factor: TypeAlias = ScalarLike | Element | LaurentPolynomial | np.ndarray

_SHOWN_SIDE, _SHOWN_TERMS = 6, 4
_WAY_OUT = "Use M.H, M.shape and symalg.linalg, or work on the array M.coefficients."


def real_number(value: object, dtype: FloatType = np.float64) -> float:
    """Read a real scalar as a float, refusing symbols and numbers too large for `dtype`."""
    scalar = to_real_scalar(value)
    if scalar.free_symbols:
        raise InputError(f"Float matrices need numbers, and {scalar} holds symbols.")
    number = to_float(scalar, dtype)
    return float(value) if isinstance(value, np.floating) else number


class BaseMatrix(HoldsArray):
    """The base of `Matrix` and `LaurentMatrix`, with their scaling, assignment and display."""

    _op_priority = 30.0
    __array_ufunc__ = None
    _iterable = False  # or SymPy would descend for ever, as a row of a row is a matrix again

    _algebra: Algebra | LaurentAlgebra

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> np.ndarray:
        """Return the coefficients, or for an array of objects the matrix itself.

        A library that would take the coefficients for entries is refused.
        """
        use = ArrayUse.COMPUTING if is_reading_numbers() else array_use()
        wants_objects = dtype is not None and np.dtype(dtype).kind == "O"
        if use is ArrayUse.ADDING or wants_objects:
            holder = np.empty((), object)
            holder[()] = self
            return holder
        # Laurent matrices with equal coefficients may still differ in their exponents.
        is_laurent = not isinstance(self._algebra, Algebra)
        if use is ArrayUse.COMPUTING or (use is ArrayUse.TESTING and is_laurent):
            raise InputTypeError(
                f"A matrix over an algebra is no array of numbers. {_WAY_OUT} For several "
                "matrices there are sum, np.stack and np.block."
            )
        array = np.asarray(self._array, dtype)
        if copy is False and array is not self._array:
            raise InputError("These coefficients cannot be given without a copy.")
        return array.copy() if copy else array

    def __array_function__(
        self,
        function: Callable[..., object],
        types: Iterable[type],
        args: tuple[object, ...],
        kwargs: Mapping[str, object],
    ) -> object:
        """Run symalg's version of a NumPy function, or refuse the call if there is none."""
        from .. import linalg
        from .linalg_twins import TWINS
        from .numpy_functions import FUNCTIONS

        name = function.__name__
        own = partial(TWINS[function], linalg) if function in TWINS else FUNCTIONS.get(function)
        if own is None:
            raise InputTypeError(
                f"NumPy's {name} does not apply to a matrix over an algebra. {_WAY_OUT}"
            )
        try:
            return own(*args, **kwargs)
        except TypeError:
            try:  # only a call that does not fit the signature is reworded
                signature(own).bind(*args, **kwargs)
            except TypeError as error:
                raise InputTypeError(f"On a matrix over an algebra, {name} {error}.") from None
            raise

    @property
    def algebra(self) -> Algebra | LaurentAlgebra:
        """The algebra of the entries."""
        return self._algebra

    @property
    def coefficients(self) -> FloatArray:
        """The real coefficients, in the layout that `matrix` takes."""
        return self._array

    @property
    def dtype(self) -> np.dtype[np.floating]:
        """float64 or float32."""
        return self._stored.dtype

    @property
    def shape(self) -> tuple[int, ...]:
        """Any batch axes, then the numbers of rows and columns."""
        raise NotImplementedError

    @property
    def ndim(self) -> int:
        """The length of `shape`: 2, and one more for each batch axis."""
        return len(self.shape)

    def __len__(self) -> int:
        return self.shape[0]

    def __bool__(self) -> bool:
        return True  # whatever its length

    @property
    def T(self) -> Self:
        """The transpose, of each matrix in a batch. No entry is starred."""
        rows = self.ndim - 2
        return as_part(self._with(self._array.swapaxes(rows, rows + 1)))

    @property
    def H(self) -> Self:
        """The transpose with every entry starred."""
        raise NotImplementedError

    def conj(self) -> Self:
        """The star of each entry, which for a Laurent polynomial also negates the exponents."""
        return self.H.T

    def copy(self) -> Self:
        """An equal matrix with coefficients of its own."""
        return self._with(self._array.copy())

    def astype(self, dtype: DTypeLike) -> Self:
        """A copy with float64 or float32 coefficients."""
        if np.dtype(dtype) not in (np.float64, np.float32):
            raise InputTypeError(f"Coefficients are float64 or float32, not {np.dtype(dtype)}.")
        array = in_precision(self._array, np.float32 if np.dtype(dtype) == "f4" else np.float64)
        return self.copy() if array is self._array else self._with(array)

    def __setitem__(self, key: Index | tuple[Index, ...], value: object) -> None:
        from .assignment import source_of, target_of

        target = target_of(key, self.shape)
        source = source_of(self, target, value)
        if 0 in target.lengths:
            return
        values = self._admit(source._with(in_precision(source._array, self.dtype)))
        entry = values.shape[source.ndim :]
        if len(target.lengths) > 2:
            values = np.broadcast_to(values, target.shape + entry).reshape(target.lengths + entry)
        self._write(target.key, values)

    def _admit(self, source: Self) -> FloatArray:
        """Make room for the entries of `source`, and return them in this matrix's layout."""
        return source._array

    def _part(self, array: FloatArray) -> Self:
        """Return the matrix for a slice of the coefficients, copied once M has been assigned to.

        A view would make ``M[i] = M[i - 1]`` copy all of M at each step.
        """
        return as_part(self._with(array.copy() if self._is_own else array))

    def __add__(self, other: Self) -> Self:
        raise NotImplementedError

    def __matmul__(self, other: Self) -> Self:
        raise NotImplementedError

    def __radd__(self, zero: int) -> Self:
        """Accept ``0 + M``, since `sum` starts from 0."""
        return self.copy() if type(zero) is int and zero == 0 else NotImplemented

    def __pow__(self, exponent: Integer) -> Self:
        count = integer(exponent, "The exponent of a matrix", least=-(2**62))
        if self.shape[-1] != self.shape[-2]:
            raise InputError(f"A power needs a square matrix; got shape {self.shape}.")
        if count == 0:
            return self._identity()
        self._require_power(count)
        base = self
        if count < 0:
            from ..linalg import inv

            base = inv(self)  # type: ignore[type-var]
        result = base
        for bit in f"{abs(count):b}"[1:]:  # square and multiply
            result = result @ result
            if bit == "1":
                result = result @ base
        return self.copy() if result is self else result

    def _require_power(self, exponent: int) -> None:
        """Refuse a power that does not exist or is too large."""

    def _identity(self) -> Self:
        unit = float_coefficients(self._over.one, self.dtype)
        ones = np.eye(self.shape[-1], dtype=self.dtype)[..., None] * unit
        return self._with(np.zeros_like(self._array) + ones)

    @property
    def _over(self) -> Algebra:
        """The algebra of the coefficients."""
        return self._algebra if isinstance(self._algebra, Algebra) else self._algebra.over

    def _with(self, array: FloatArray) -> Self:
        """Return a matrix of the same kind, over the same algebra, with other coefficients."""
        raise NotImplementedError

    def _times_entry(self, entry: Element | LaurentPolynomial, on_left: bool) -> Self:
        """Multiply every entry by one element, from the left or from the right."""
        raise NotImplementedError

    def _monomial(self, index: tuple[int, ...]) -> Monomial:
        """Return the name of the coefficient at `index` within one entry."""
        raise NotImplementedError

    def _require_shapes(self, other: BaseMatrix, operation: str) -> None:
        """Refuse to "add" or "multiply" matrices whose algebras, sizes or batches do not fit."""
        require_same_algebra(self, other, operation)
        if operation == "multiply":
            fits = self.shape[-1] == other.shape[-2]
        else:
            fits = self.shape[-2:] == other.shape[-2:]
        batches = zip(self.shape[:-2][::-1], other.shape[:-2][::-1])
        if not fits or any(a != b and 1 not in (a, b) for a, b in batches):
            raise InputError(
                f"Cannot {operation} matrices of shapes {self.shape} and {other.shape}."
            )

    def __neg__(self) -> Self:
        return self._with(-self._array)

    def __sub__(self, other: Self) -> Self:
        return self + -other if isinstance(other, BaseMatrix) else NotImplemented

    def _scaled_by_array(self, factors: np.ndarray, divides: bool) -> Self:
        if isinstance(self._algebra, Algebra):
            return self._with(scaled(self._algebra, self._array, factors, divides))
        if factors.ndim:
            raise InputTypeError("An array scales a batch, and Laurent matrices have no batches.")
        number = np.asarray(factors).item()
        return self / number if divides else self * number

    def _scaled(self, factor: Factor, on_left: bool) -> Self:
        """Multiply by a number, an element, or an array with a number for each member."""
        if (scalar := complex_element(self._over, factor)) is not None:
            return self._times_entry(scalar, on_left)
        if is_scalar(factor):
            return self._with(self._array * real_number(factor, self.dtype))
        if isinstance(factor, BaseMatrix):
            raise InputTypeError("Use @ for the product of two matrices; * only scales.")
        if isinstance(factor, Element | LaurentPolynomial):
            return self._times_entry(factor, on_left)
        if isinstance(factor, np.ndarray) or is_lazy(factor):
            return self._scaled_by_array(factor, divides=False)
        if hasattr(factor, "algebra"):
            raise InputTypeError(f"Cannot scale a matrix by a {type(factor).__name__}.")
        return NotImplemented

    def __mul__(self, factor: Factor) -> Self:
        return self._scaled(factor, on_left=False)

    def __rmul__(self, factor: Factor) -> Self:
        return self._scaled(factor, on_left=True)

    def __truediv__(self, divisor: ScalarLike | np.ndarray) -> Self:
        if isinstance(divisor, np.ndarray) or is_lazy(divisor):
            return self._scaled_by_array(divisor, divides=True)
        if not is_scalar(divisor):
            return NotImplemented
        if (scalar := complex_element(self._over, divisor)) is not None:
            return self * scalar.inverse()
        number = real_number(divisor, self.dtype)
        if not number:
            raise NotInvertibleError("Division by zero.")
        return self._with(self._array / number)

    def __iadd__(self, other: Self) -> Self:
        return as_update(self, self + other)

    def __isub__(self, other: Self) -> Self:
        return as_update(self, self - other)

    def __imatmul__(self, other: Self) -> Self:
        return as_update(self, self @ other)

    def __imul__(self, factor: Factor) -> Self:
        return as_update(self, self * factor)

    def __itruediv__(self, divisor: ScalarLike | np.ndarray) -> Self:
        return as_update(self, self / divisor)

    def _entry_text(self, entry: np.ndarray) -> str:
        """Write the largest terms of an entry, in the order of the basis."""
        sizes = np.abs(entry).ravel()
        count = min(_SHOWN_TERMS, len(sizes))
        largest = np.sort(np.argpartition(-sizes, count - 1)[:count])
        text = ""
        for flat in largest[sizes[largest] > 0]:
            index = tuple(map(int, np.unravel_index(flat, entry.shape)))
            name, value = monomial_text(self._monomial(index)), entry[index]
            if text:
                text += " - " if value < 0 else " + "
            elif value < 0:
                text = "-"
            text += f"{abs(value):.4g}" if name == "1" else f"{abs(value):.4g}*{name}"
        if not text:
            text = "0"
        return f"{text} + …" if np.count_nonzero(sizes) > _SHOWN_TERMS else text

    def _cells(self) -> list[list[str]]:
        """Return the texts of the first rows and columns, or none for a batch or a lazy matrix."""
        if len(self.shape) > 2 or is_lazy(self._array) or not self._array.size:
            return []
        m, n = self.shape
        rows = [list(map(self._entry_text, row[:_SHOWN_SIDE])) for row in self._array[:_SHOWN_SIDE]]
        if n > _SHOWN_SIDE:
            rows = [[*row, "…"] for row in rows]
        if m > _SHOWN_SIDE:
            rows.append(["…"] * len(rows[0]))
        return rows

    def _caption(self) -> str:
        *batch, m, n = self.shape
        kind = f"batch {tuple(batch)} of {m} x {n} matrices" if batch else f"{m} x {n} matrix"
        if is_lazy(self._array):
            kind = f"lazy {kind}"
        return f"{kind} over {self._algebra}"

    def __repr__(self) -> str:
        return "\n".join([caption(self), *(f"[{line}]" for line in grid_text(self._cells()))])

    def _repr_html_(self) -> str:
        return html_table(self._cells(), caption(self), header=False, align="right")


AnyKind = TypeVar("AnyKind", bound=BaseMatrix)


def with_coefficients(M: AnyKind, array: FloatArray) -> AnyKind:
    """Return a matrix with these coefficients, and with M's algebra and lowest exponents."""
    return M._with(array)


def caption(M: BaseMatrix) -> str:
    """Describe a matrix in one line, as in "2 x 3 matrix over ℍ"."""
    return M._caption()


def require_same_algebra(
    M: BaseMatrix, other: BaseMatrix | Element | LaurentPolynomial, operation: str
) -> None:
    if other.algebra != M.algebra:
        raise InputTypeError(
            f"Cannot {operation} over the different algebras {M.algebra} and "
            f"{other.algebra}. Bring both into one with symalg.matrix(A, coefficients)."
        )
