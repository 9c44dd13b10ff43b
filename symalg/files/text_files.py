"""Text is read in the encodings that editors produce, and written atomically."""

from __future__ import annotations

import codecs
import os
import re
import secrets
import shutil
from pathlib import Path
from typing import TypeAlias

from ..base.errors import FileAccessError, FileFormatError, InputTypeError, MissingFileError

FilePath: TypeAlias = str | os.PathLike[str]

_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def _path(path: FilePath) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputTypeError(f"Expected a file path, not {type(path).__name__}.")
    return Path(path)


def _access_error(verb: str, path: FilePath, error: OSError) -> FileAccessError:
    kind = MissingFileError if isinstance(error, FileNotFoundError) else FileAccessError
    reason = error.strerror if error.strerror else error
    return kind(f"Cannot {verb} {path}: {reason}. Check the path and its permissions.")


def _encoding_of(raw: bytes) -> str:
    for mark, name in _BYTE_ORDER_MARKS:
        if raw.startswith(mark):
            return name
    # With no mark, UTF-16 shows in the zero byte beside the first ASCII character.
    if raw[:1] == b"\0":
        return "utf-16-be"
    if raw[1:2] == b"\0":
        return "utf-16-le"
    return "utf-8"


def read_text_file(path: FilePath) -> str:
    """Return a file's text, with plain newlines and no byte order mark.

    Bytes that are not UTF-8 come as lone surrogates, which `require_decoded` refuses.
    """
    try:
        raw = _path(path).read_bytes()
    except OSError as error:
        raise _access_error("read", path, error) from None
    encoding = _encoding_of(raw)
    try:
        text = raw.decode(encoding, "surrogateescape" if encoding == "utf-8" else "strict")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise _encoding_error(path, encoding, line) from None
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _encoding_error(path: FilePath, encoding: str, line: int) -> FileFormatError:
    return FileFormatError(
        f"{path} is not {encoding.upper()} text at line {line}. Save it as UTF-8."
    )


def require_decoded(text: str, path: FilePath) -> None:
    """Raise FileFormatError if text from `read_text_file` holds bytes that were not UTF-8."""
    if stray := re.search("[\udc80-\udcff]", text):
        raise _encoding_error(path, "utf-8", text.count("\n", 0, stray.start()) + 1)


def write_text_file(path: FilePath, text: str) -> None:
    """Write text as UTF-8, so that the old file stays whole until the new one is."""
    target = _path(path).resolve()
    temporary = target.parent / f".symalg-{secrets.token_hex(8)}.tmp"
    try:
        try:
            with open(temporary, "x", encoding="utf-8", newline="\n") as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
            os.replace(temporary, target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise _access_error("write", path, error) from None
