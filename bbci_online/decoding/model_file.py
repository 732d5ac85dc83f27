"""The model file: a zip of `model.json` and NumPy arrays. Nothing in it is code."""

import json
import math
import zipfile
from dataclasses import fields
from io import BytesIO
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints

import numpy as np

from bbci_online.decoding.model import Model
from bbci_online.decoding.stage import Stage, require
from bbci_online.decoding.windows import history_bytes
from bbci_online.errors import BbciError
from bbci_online.plugins import load_plugins
from bbci_online.storage import RECORDING_SUFFIXES, replacing

FORMAT = "bbci-model"
VERSION = 2  # it only adds fields and kinds, so a file of version 1 is read as it is
MAX_UNPACKED_BYTES = 128 * 2**20
MAX_STATE_BYTES = 1024 * 2**20
_INDEX = "model.json"


def save_model(model: Model, path: str | Path) -> None:
    """Write a model atomically: the file is the old one or the new one, never half of either.

    Parameters
    ----------
    model
        The one to save.
    path
        By custom it ends in `.bbci`. A recording is never replaced.
    """
    data = model_to_bytes(model)
    model_from_bytes(data, f"What would be saved as {path}")  # a plug-in's field may be unreadable
    with replacing(Path(path)) as scratch:
        scratch.write_bytes(data)


def load_model(path: str | Path) -> Model:
    """Read a model. Nothing in its file is run or unpickled.

    Parameters
    ----------
    path
        A `.bbci` file, as `bbci train` writes one.
    """
    path = Path(path)
    if not path.is_file():
        raise BbciError(f"There is no model at {path}. Check the path, or make one with 'bbci train'.")
    if path.name.lower().endswith(RECORDING_SUFFIXES):
        raise BbciError(f"{path} is a recording, not a model. 'bbci train' makes a model of it.")
    with path.open("rb") as file:
        return model_from_bytes(file.read(MAX_UNPACKED_BYTES + 1), str(path))


def model_to_bytes(model: Model) -> bytes:
    """The same model always gives the same bytes."""
    members: dict[str, bytes] = {}
    index = {"format": FORMAT, "version": VERSION, "unit": "microvolts", "model": _encoded(model, members)}
    members[_INDEX] = json.dumps(index, indent=1, allow_nan=False).encode()
    buffer = BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def model_from_bytes(data: bytes, where: str) -> Model:
    try:
        with zipfile.ZipFile(BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            require(size <= MAX_UNPACKED_BYTES, f"it unpacks to over {MAX_UNPACKED_BYTES >> 20} MB")
            index = json.loads(_member(archive, _INDEX), parse_constant=_refuse)
            require(index["format"] == FORMAT, "it has another format")
            if index["version"] > VERSION:
                raise BbciError(
                    f"{where} is a model of version {index['version']}. Update bbci-online to read it."
                )
            model: Model = _Decoder(archive, where).value(index["model"], Model)
        require(history_bytes(model) <= MAX_STATE_BYTES, f"running it takes over {MAX_STATE_BYTES >> 20} MB")
        with np.errstate(all="ignore"):
            model.check_stages()
    except BbciError:
        raise
    except Exception as error:  # zip, JSON, NumPy and the stages each have their own ways to fail
        raise BbciError(f"{where} is not a usable model ({error}). Make one with 'bbci train'.") from error
    return model


def _encoded(value: Any, members: dict[str, bytes]) -> Any:
    if isinstance(value, Stage):
        if "kind" not in vars(type(value)):  # it would be read as the class that it derives from
            name, base = type(value).__name__, type(value).__bases__[0].__name__
            raise BbciError(f"{name} has no kind of its own. Write: class {name}({base}, kind='my-name').")
        parts = {part.name: getattr(value, part.name) for part in fields(value)}  # type: ignore[arg-type]
        return {"kind": value.kind, **_encoded(parts, members)}
    if isinstance(value, np.ndarray):
        name, buffer = f"{len(members)}.npy", BytesIO()
        np.save(buffer, np.ascontiguousarray(value, "<f8"), allow_pickle=False)
        members[name] = buffer.getvalue()
        return name
    if isinstance(value, dict):
        return {key: _encoded(item, members) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_encoded(item, members) for item in value]
    return value.item() if isinstance(value, np.generic) else value


class _Decoder:
    """Builds stages from JSON, by the types that their fields declare."""

    def __init__(self, archive: zipfile.ZipFile, where: str) -> None:
        self._archive, self._where = archive, where
        self._read: set[str] = set()

    def value(self, value: Any, hint: Any) -> Any:
        origin, arguments = get_origin(hint) or hint, get_args(hint)
        if hint is Any or (value is None and NoneType in arguments):
            return value
        if origin is UnionType:
            return self.value(value, arguments[0])
        if origin is np.ndarray or getattr(origin, "__name__", "") == "NDArray":
            return self._array(value)
        if origin is tuple and isinstance(value, list):
            return tuple(self.value(item, arguments[0]) for item in value)
        if origin is dict:
            return {key: self.value(item, arguments[1]) for key, item in value.items()}
        if issubclass(origin, Stage):
            return self._stage(dict(value), origin)
        if origin is float and type(value) in (int, float) and math.isfinite(value):
            return float(value)
        require(type(value) is origin and origin is not float, f"{str(value)[:40]} is no {origin.__name__}")
        return value

    def _stage(self, parts: dict[str, Any], base: type[Stage]) -> Stage:
        kind = parts.pop("kind")
        if kind not in Stage.kinds:
            load_plugins()
        if kind not in Stage.kinds:
            raise BbciError(
                f"{self._where} has a stage of kind {str(kind)[:60]!r}, which is not installed. "
                "Pass the file that defines it with --plugin."
            )
        stage = Stage.kinds[kind]
        require(issubclass(stage, base), f"a {kind} is no {base.__name__}")
        hints = get_type_hints(stage)
        return stage(**{name: self.value(part, hints[name]) for name, part in parts.items()})

    def _array(self, name: str) -> Any:
        require(name not in self._read, "an array is used twice")  # which would get round the size limit
        self._read.add(name)
        file = BytesIO(_member(self._archive, name))
        np.lib.format.read_magic(file)
        shape, is_fortran, dtype = np.lib.format.read_array_header_1_0(file)
        require(dtype == "<f8" and not is_fortran, "an array is not float64")
        # Sized by the bytes that are there, not by what the header claims.
        array = np.frombuffer(file.read(), dtype).reshape(shape).copy()
        require(np.isfinite(array).all(), "an array is not finite")
        return array


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    member = archive.getinfo(name)
    require(member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED), "its compression is unknown")
    with archive.open(member) as file:
        return file.read(member.file_size)


def _refuse(constant: str) -> None:
    raise ValueError(f"it holds {constant}")
