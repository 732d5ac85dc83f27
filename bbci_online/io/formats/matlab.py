"""The variables of a MATLAB file, read only after its sizes have been checked."""

import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py  # type: ignore[import-untyped]  # it comes with pymatreader
from pymatreader import read_mat

from bbci_online.errors import BbciError

MAX_UNPACKED_BYTES = 4_000_000_000
MAX_PACKING = 100  # EEG shrinks to a third at best
_ALWAYS_ALLOWED = 50_000_000  # bytes unpacked
_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15  # types of element
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _TEXT, _SPARSE, _OPAQUE = 1, 2, 3, 4, 5, 17  # classes of matrix
_NUMERIC = range(6, 16)
_COMPLEX = 0x800


def read_variables(path: Path) -> dict[str, Any]:
    """Structs become dicts and cells lists, and arrays lose their dimensions of length one."""
    limit = min(MAX_UNPACKED_BYTES, max(_ALWAYS_ALLOWED, MAX_PACKING * path.stat().st_size))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of MATLAB objects, which are not needed
            unpacked = 0
            for size in _hdf5_sizes(path) if h5py.is_hdf5(path) else _version_5_sizes(path, limit):
                if (unpacked := unpacked + size) > limit:
                    raise BbciError(
                        f"{path} unpacks to more than the limit of {limit:,} bytes. Export it to BrainVision."
                    )
            return {name: value for name, value in read_mat(path).items() if not name.startswith("__")}
    except (BbciError, PermissionError):
        raise
    except Exception as error:  # a damaged file can raise anything
        reason = " ".join(str(error).split())[:200].rstrip(".") or type(error).__name__
        raise BbciError(
            f"{path} cannot be read as a MATLAB file ({reason}). Copy it again, or save it anew with -v7."
        ) from error


def _hdf5_sizes(path: Path) -> list[int]:
    """Of the arrays of version 7.3, which must all lie in this file."""
    with h5py.File(path, "r") as file:
        names: list[str] = []
        file.visit_links(names.append)
        if not all(isinstance(file.get(name, getlink=True), h5py.HardLink) for name in names):
            raise ValueError("it holds links")
        arrays = [each for each in map(file.get, names) if isinstance(each, h5py.Dataset)]
        if any(each.external or each.is_virtual for each in arrays):
            raise ValueError("it refers to other files")
        return [each.nbytes for each in arrays]


def _version_5_sizes(path: Path, limit: int) -> Iterator[int]:
    """Of each variable. SciPy trusts the types and sizes in it, and crashes on wrong ones."""
    with path.open("rb") as file:
        order = {b"IM": "<", b"MI": ">"}.get(file.read(_HEADER_BYTES)[126:])
        if order is None:
            raise ValueError("it has no header of version 5 or later")
        while tag := file.read(8):
            kind, size = struct.unpack(f"{order}II", tag)
            if file.tell() + size > path.stat().st_size:
                raise ValueError("it is cut")
            data = tag + file.read(size)
            if kind == _COMPRESSED:
                data = zlib.decompressobj().decompress(data[8:], limit + 1)
            yield len(data)
            for _, matrix in _elements(memoryview(data), order):
                _check_matrix(matrix, order)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        start, after = at + 8, at + 8 + size + -size % 8
        if kind >> 16:  # up to four bytes share the tag
            kind, size, start, after = kind & 0xFFFF, kind >> 16, at + 4, at + 8
        if start + size > min(after, len(data)) or kind not in (*_PLAIN_TYPES, _MATRIX):
            raise ValueError("a variable is damaged")
        yield kind, data[start : start + size]
        at = after


def _check_matrix(matrix: memoryview, order: str) -> None:
    """It must have the parts that its class and shape promise, or SciPy would read into the next."""
    if not matrix:
        return
    parts = list(_elements(matrix, order))
    flags, _ = struct.unpack(f"{order}II", parts[0][1])
    inner = [part for kind, part in parts if kind == _MATRIX]
    plain, kind = len(parts) - len(inner), flags & 0xFF
    if any(each == _MATRIX for each, _ in parts[:plain]):
        raise ValueError("a variable is damaged")
    if kind != _OPAQUE:
        shape = struct.unpack(f"{order}{max(len(parts[1][1]) // 4, 2)}I", parts[1][1])  # two sides or more
        count = math.prod(shape)
        if kind in (_STRUCT, _OBJECT):
            (name_length,) = struct.unpack(f"{order}I", parts[plain - 2][1])
            expected = (5 + (kind == _OBJECT), count * (len(parts[plain - 1][1]) // max(name_length, 1)))
        elif kind in (*_NUMERIC, _SPARSE):
            expected = ((6 if kind == _SPARSE else 4) + bool(flags & _COMPLEX), 0)
        else:
            expected = {_CELL: (3, count), _TEXT: (4, 0)}.get(kind, (3, 1))
        if (plain, len(inner)) != expected or (kind != _SPARSE and count > len(matrix)):
            raise ValueError("a variable is damaged")
    for part in inner:
        _check_matrix(part, order)
