"""Saving and loading: which kind of object a file holds, and what a damaged one raises."""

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
from ..maps.homomorphism import Homomorphism, Inclusion, images_of
from ..maps.isomorphism import Isomorphism
from ..maps.representations.decomposition import Decomposition
from ..numeric.laurent_algebra import LaurentAlgebra, laurent
from .algebra_data import read_algebra, write_algebra
from .decomposition_data import read_decomposition, write_decomposition
from .expression_data import Json
from .map_data import read_homomorphism, read_isomorphism, write_homomorphism, write_isomorphism
from .text_files import FilePath, read_text_file, require_decoded, write_text_file

Saved: TypeAlias = Algebra | LaurentAlgebra | Homomorphism | Decomposition

FORMAT_VERSION = 1

# What reading may raise on data of the wrong shape or with wrong values.
_SIGNS_OF_DAMAGE = (
    ValueError,
    TypeError,
    LookupError,
    AttributeError,
    ArithmeticError,
    RecursionError,
    BasePolynomialError,
)


def _write(obj: Saved) -> Json:
    if isinstance(obj, Algebra):
        return {"kind": "algebra", "algebra": write_algebra(obj)}
    if isinstance(obj, LaurentAlgebra):
        return {
            "kind": "laurent algebra",
            "variables": obj.variables,
            "algebra": write_algebra(obj.over),
        }
    if isinstance(obj, Homomorphism):
        return _write_map(obj)
    if isinstance(obj, Decomposition):
        return {"kind": "decomposition", **write_decomposition(obj)}
    raise InputTypeError(
        "save(obj, path) takes an algebra, isomorphism, homomorphism or decomposition, not "
        f"{type(obj).__name__}. For a matrix, use numpy.save on its coefficients."
    )


def _write_map(f: Homomorphism) -> Json:
    """Write a map by its most specific class, so that it is loaded as one of that class."""
    if isinstance(f, Isomorphism):
        return {"kind": "isomorphism", **write_isomorphism(f)}
    if isinstance(f, AlgebraIsomorphism):
        if is_identity(f):
            return {"kind": "identity", "algebra": write_algebra(f.algebra)}
        sides = sides_of(f)
        if sides is None:
            return {"kind": "homomorphism", "bijective": True, **write_homomorphism(f)}
        return {"kind": "algebra isomorphism", "sides": list(map(write_isomorphism, sides))}
    if isinstance(f, Inclusion):
        return {"kind": "homomorphism", "injective": True, **write_homomorphism(f)}
    return {"kind": "homomorphism", **write_homomorphism(f)}


def _read(data: Json) -> Saved:
    match data["kind"]:
        case "algebra":
            return read_algebra(data["algebra"])
        case "laurent algebra":
            algebra = read_algebra(data["algebra"])
            return laurent(data["variables"], algebra)
        case "isomorphism":
            return read_isomorphism(data)
        case "identity":
            return AlgebraIsomorphism(read_algebra(data["algebra"]), None)
        case "algebra isomorphism":
            left, right = map(read_isomorphism, data["sides"])
            if left.blocks != right.blocks:
                raise ValueError("the two sides have different blocks")
            return AlgebraIsomorphism(left.algebra, (left, right))
        case "homomorphism":
            return _read_map_by_images(data)
        case "decomposition":
            return read_decomposition(data)
        case kind:
            raise ValueError(f"the kind {kind!r} is unknown")


def _read_map_by_images(data: Json) -> Homomorphism:
    """Read a homomorphism, as an isomorphism or an inclusion if the file claims that it is one."""
    f = read_homomorphism(data)
    if f.codomain is not None and data.get("bijective"):
        return isomorphism_from_images(images_of(f))
    if f.codomain is not None and data.get("injective"):
        return Inclusion(images_of(f))
    return f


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
    """Read the contents of a saved file. `path` only names it in errors."""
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
    except _SIGNS_OF_DAMAGE as error:
        is_key = isinstance(error, KeyError)
        cause = f"{error} is missing or unknown" if is_key else str(error).rstrip(".")
        raise FileFormatError(
            f"{path} is damaged: {cause}. Save it again from its source."
        ) from None
