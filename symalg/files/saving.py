"""`save` and `load`."""

from __future__ import annotations

import json
from typing import TypeAlias

from sympy.polys.polyerrors import BasePolynomialError

from ..base.errors import FileFormatError, InputTypeError, LimitError
from ..core.algebra import Algebra
from ..maps.algebra_isomorphism import (
    AlgebraIsomorphism,
    is_identity,
    isomorphism_from_images,
    sides_of,
)
from ..maps.homomorphism import Homomorphism, images_of
from ..maps.isomorphism import Isomorphism
from ..maps.preimages import Inclusion
from ..maps.representations.decomposition import Decomposition
from ..numeric.laurent_algebra import LaurentAlgebra, laurent
from .algebra_data import read_algebra, write_algebra
from .decomposition_data import read_decomposition, write_decomposition
from .expression_data import Json
from .map_data import read_homomorphism, read_isomorphism, write_homomorphism, write_isomorphism
from .text_files import FilePath, read_text_file, require_decoded, write_text_file

Saved: TypeAlias = Algebra | LaurentAlgebra | Isomorphism | Homomorphism | Decomposition

FORMAT_VERSION = 1


def _write(obj: Saved) -> Json:
    if isinstance(obj, Algebra):
        return {"kind": "algebra", "algebra": write_algebra(obj)}
    if isinstance(obj, LaurentAlgebra):
        return {
            "kind": "laurent algebra",
            "variables": obj.variables,
            "algebra": write_algebra(obj.over),
        }
    if isinstance(obj, Isomorphism):
        return {"kind": "isomorphism", **write_isomorphism(obj)}
    if isinstance(obj, AlgebraIsomorphism):
        if is_identity(obj):
            return {"kind": "identity", "algebra": write_algebra(obj.algebra)}
        if (sides := sides_of(obj)) is None:
            return {"kind": "homomorphism", "bijective": True, **write_homomorphism(obj)}
        return {
            "kind": "algebra isomorphism",
            "sides": [write_isomorphism(side) for side in sides],
        }
    if isinstance(obj, Inclusion):
        return {"kind": "homomorphism", "injective": True, **write_homomorphism(obj)}
    if isinstance(obj, Homomorphism):
        return {"kind": "homomorphism", **write_homomorphism(obj)}
    if isinstance(obj, Decomposition):
        return {"kind": "decomposition", **write_decomposition(obj)}
    raise InputTypeError(
        "save(obj, path) takes an algebra, isomorphism, homomorphism or decomposition, not "
        f"{type(obj).__name__}. For a matrix, use numpy.save on its coefficients."
    )


def _read(data: Json) -> Saved:
    kind = data["kind"]
    if kind == "decomposition":
        return read_decomposition(data)
    if kind == "algebra isomorphism":
        left, right = map(read_isomorphism, data["sides"])
        if left.blocks != right.blocks:
            raise ValueError("the two sides have different blocks")
        return AlgebraIsomorphism(left.algebra, (left, right))
    if kind == "homomorphism" and data.get("bijective") and data["codomain"]:
        return isomorphism_from_images(images_of(read_homomorphism(data)))
    if kind == "homomorphism" and data.get("injective") and data["codomain"]:
        return Inclusion(images_of(read_homomorphism(data)))
    if kind in ("isomorphism", "homomorphism"):
        return (read_isomorphism if kind == "isomorphism" else read_homomorphism)(data)
    if kind not in ("algebra", "laurent algebra", "identity"):
        raise ValueError(f"the kind {kind!r} is unknown")
    algebra = read_algebra(data["algebra"])
    if kind == "laurent algebra":
        return laurent(data["variables"], algebra)
    return algebra if kind == "algebra" else AlgebraIsomorphism(algebra, None)


def save(obj: Saved, path: FilePath) -> None:
    """Write an algebra, a map or a decomposition as versioned JSON of exact data, atomically.

    Parameters
    ----------
    obj : Algebra, LaurentAlgebra, Isomorphism, Homomorphism or Decomposition
    path : str or path-like

    Raises
    ------
    FileAccessError
        If the file cannot be written. An existing file is then unchanged.
    """
    data = {"format": "symalg", "version": FORMAT_VERSION, **_write(obj)}
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in data.items())
    write_text_file(path, "{\n" + ",\n".join(lines) + "\n}\n")


def load(path: FilePath) -> Saved:
    """Read what `save` wrote. Nothing in the file is evaluated, and no search is run.

    An algebra is checked as it is read, its relations included. A map or a decomposition is not:
    call ``verify()``.

    Parameters
    ----------
    path : str or path-like

    Raises
    ------
    FileFormatError
        If the file is truncated, damaged, of another kind, or from a newer release.
    """
    return from_text(read_text_file(path), path)


def from_text(text: str, path: FilePath) -> Saved:
    require_decoded(text, path)
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise FileFormatError(
            f"{path} is truncated or is not JSON ({error}). Save it again."
        ) from None
    if not isinstance(data, dict) or data.get("format") != "symalg":
        raise FileFormatError(
            f'{path} was not written by symalg.save: it lacks "format": "symalg".'
        )
    version = data.get("version")
    if type(version) is int and version > FORMAT_VERSION:
        raise FileFormatError(
            f"{path} has format version {version}, which is newer than this release's "
            f"{FORMAT_VERSION}. Upgrade symalg to open it."
        )
    try:
        if type(version) is not int or version != FORMAT_VERSION:
            raise ValueError(f"the format version {version!r} is unknown")
        return _read(data)
    except LimitError:
        raise
    except (
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        ArithmeticError,
        RecursionError,
        BasePolynomialError,
    ) as error:
        cause = (
            f"{error} is missing or unknown"
            if isinstance(error, KeyError)
            else str(error).rstrip(".")
        )
        raise FileFormatError(
            f"{path} is damaged: {cause}. Save it again from its source."
        ) from None
