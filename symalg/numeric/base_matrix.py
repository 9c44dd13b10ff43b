"""What float matrices over finite-dimensional and Laurent algebras have in common."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from types import EllipsisType
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import DTypeLike

from ..base.errors import InputError, InputTypeError, NotInvertibleError
from ..core.algebra import Algebra
from ..core.definition import definition_of
from ..core.element import Element
from ..maps.float_maps import FloatArray, FloatType
from ..scalars.reading import ScalarLike, is_scalar, real_parts_of, to_real_scalar, to_scalar
from ..text.html_tables import html_table
from ..text.printing import Monomial, grid_text, monomial_text
from .arithmetic import to_float
from .laurent_algebra import LaurentAlgebra, LaurentPolynomial
from .lazy import is_lazy

Factor: TypeAlias = ScalarLike | Element | LaurentPolynomial
Integer: TypeAlias = int | np.integer
Index: TypeAlias = Integer | slice | EllipsisType | Sequence[int] | np.ndarray

_SHOWN_SIDE, _SHOWN_TERMS = 6, 4
_WAY_OUT = "Use M.H, M.shape and symalg.linalg, or work on the array M.coefficients."


def real_number(value: object, dtype: FloatType = np.float64) -> float:
    scalar = to_real_scalar(value)
    if scalar.free_symbols:
        raise InputError(f"Float matrices need numbers, and {scalar} holds symbols.")
    number = to_float(scalar, dtype)
    return float(value) if isinstance(value, np.floating) else number


class BaseMatrix:
    _op_priority = 30.0
    __array_ufunc__ = None

    _algebra: Algebra | LaurentAlgebra
    _array: FloatArray

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> np.ndarray:
        """NumPy would take a matrix for a single number, unless it is only asked to hold it."""
        if dtype is None or np.dtype(dtype).kind != "O":
            raise InputTypeError(f"A matrix over an algebra is no NumPy array. {_WAY_OUT}")
        holder = np.empty((), object)
        holder[()] = self
        return holder

    def __array_function__(
        self,
        function: Callable[..., object],
        types: Iterable[type],
        args: tuple[object, ...],
        kwargs: Mapping[str, object],
    ) -> object:
        if function is np.shape:
            return self.shape
        if function is np.result_type:
            dtypes = (a.dtype if isinstance(a, BaseMatrix) else a for a in args)
            return np.result_type(*dtypes)  # type: ignore[arg-type]
        if function is np.array_equal and [isinstance(a, BaseMatrix) for a in args] == [True] * 2:
            return args[0] == args[1]
        raise InputTypeError(
            f"NumPy's {function.__name__} does not apply to a matrix over an algebra. {_WAY_OUT}"
        )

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
        return self._array.dtype

    @property
    def shape(self) -> tuple[int, ...]:
        """Any batch axes, then the numbers of rows and columns."""
        raise NotImplementedError

    def _with(self, array: FloatArray) -> Self:
        raise NotImplementedError

    def _times_entry(self, entry: Element | LaurentPolynomial, on_left: bool) -> Self:
        raise NotImplementedError

    def _monomial(self, index: tuple[int, ...]) -> Monomial:
        """The name of the coefficient at `index` within one entry."""
        raise NotImplementedError

    def _require_shapes(self, other: BaseMatrix, operation: str) -> None:
        require_same_algebra(self, other, operation)
        fits = (
            self.shape[-1] == other.shape[-2]
            if operation == "multiply"
            else self.shape[-2:] == other.shape[-2:]
        )
        batches = zip(self.shape[:-2][::-1], other.shape[:-2][::-1])
        if not fits or any(a != b and 1 not in (a, b) for a, b in batches):
            raise InputError(
                f"Cannot {operation} matrices of shapes {self.shape} and {other.shape}."
            )

    def __neg__(self) -> Self:
        return self._with(-self._array)

    def __sub__(self, other: Self) -> Self:
        return self + -other if isinstance(other, BaseMatrix) else NotImplemented  # type: ignore[operator]

    def _complex_scalar(self, value: object) -> Element | None:
        """As an element, if it is not real and the algebra has complex scalars."""
        over = getattr(self.algebra, "over", self.algebra)
        assert isinstance(over, Algebra)
        if definition_of(over).is_complex and is_scalar(value):
            return over(value) if real_parts_of(to_scalar(value))[1] != 0 else None
        return None

    def _scaled(self, factor: Factor, on_left: bool) -> Self:
        if (scalar := self._complex_scalar(factor)) is not None:
            return self._times_entry(scalar, on_left)
        if is_scalar(factor):
            return self._with(self._array * real_number(factor, self.dtype))
        if isinstance(factor, BaseMatrix):
            raise InputTypeError("Use @ for the product of two matrices; * only scales.")
        if isinstance(factor, Element | LaurentPolynomial):
            return self._times_entry(factor, on_left)
        if hasattr(factor, "algebra"):
            raise InputTypeError(f"Cannot scale a matrix by a {type(factor).__name__}.")
        return NotImplemented

    def __mul__(self, factor: Factor) -> Self:
        return self._scaled(factor, on_left=False)

    def __rmul__(self, factor: Factor) -> Self:
        return self._scaled(factor, on_left=True)

    def __truediv__(self, divisor: ScalarLike) -> Self:
        if not is_scalar(divisor):
            return NotImplemented
        if (scalar := self._complex_scalar(divisor)) is not None:
            return self * scalar.inverse()
        if not (number := real_number(divisor, self.dtype)):
            raise NotInvertibleError("Division by zero.")
        return self._with(self._array / number)

    def _entry_text(self, entry: np.ndarray) -> str:
        """The largest terms, in the order of the basis."""
        sizes = np.abs(entry).ravel()
        count = min(_SHOWN_TERMS, len(sizes))
        largest = np.sort(np.argpartition(-sizes, count - 1)[:count])
        text = ""
        for flat in largest[sizes[largest] > 0]:
            index = tuple(map(int, np.unravel_index(flat, entry.shape)))
            name, value = monomial_text(self._monomial(index)), entry[index]
            sign = (" - " if value < 0 else " + ") if text else "-" * int(value < 0)
            text += f"{sign}{abs(value):.4g}" + ("" if name == "1" else f"*{name}")
        return (text or "0") + " + …" * int(np.count_nonzero(sizes) > _SHOWN_TERMS)

    def _cells(self) -> list[list[str]]:
        if len(self.shape) > 2 or is_lazy(self._array) or not self._array.size:
            return []
        m, n = self.shape
        more = ["…"] * (n > _SHOWN_SIDE)
        rows = [
            [*map(self._entry_text, row[:_SHOWN_SIDE]), *more] for row in self._array[:_SHOWN_SIDE]
        ]
        return rows + [["…"] * len(rows[0])] * (m > _SHOWN_SIDE)

    def _caption(self) -> str:
        *batch, m, n = self.shape
        kind = f"batch {tuple(batch)} of {m} x {n} matrices" if batch else f"{m} x {n} matrix"
        return f"{'lazy ' * is_lazy(self._array)}{kind} over {self._algebra}"

    def __repr__(self) -> str:
        return "\n".join([caption(self), *(f"[{line}]" for line in grid_text(self._cells()))])

    def _repr_html_(self) -> str:
        return html_table(self._cells(), caption(self), header=False, align="right")


def caption(M: BaseMatrix) -> str:
    return M._caption()


def require_same_algebra(
    M: BaseMatrix, other: BaseMatrix | Element | LaurentPolynomial, operation: str
) -> None:
    if other.algebra != M.algebra:
        raise InputTypeError(
            f"Cannot {operation} over the different algebras {M.algebra} and "
            f"{other.algebra}. Bring both into one with symalg.matrix(A, coefficients)."
        )


def matrix_index(
    key: Index | tuple[Index, ...], shape: tuple[int, ...]
) -> tuple[tuple[Index, ...], bool]:
    """A full index that keeps both matrix axes, and whether it picks a single entry."""
    items = list(key) if isinstance(key, tuple) else [key]
    ellipses = [n for n, item in enumerate(items) if item is Ellipsis]
    missing = len(shape) - len(items) + len(ellipses)
    if missing < 0 or len(ellipses) > 1 or any(item is None for item in items):
        raise IndexError(f"{key!r} is no index into a matrix of shape {shape}.")
    at = ellipses[0] if ellipses else len(items)
    items[at : at + 1] = [slice(None)] * missing
    is_entry = all(isinstance(item, int | np.integer) for item in items)
    for axis in (-2, -1):
        if isinstance(item := items[axis], int | np.integer):
            start = range(shape[axis])[item]
            items[axis] = slice(start, start + 1)
    return tuple(items), is_entry
