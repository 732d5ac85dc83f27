"""XDF files packed with gzip."""

import gzip
import weakref
import zlib
from pathlib import Path
from shutil import rmtree
from tempfile import mkdtemp

from bbci_online.errors import BbciError
from bbci_online.io.file_data import FileData
from bbci_online.io.xdf.chunks import MAGIC as XDF_MAGIC
from bbci_online.io.xdf.reader import open_xdf

MAX_COMPRESSION = 100  # EEG shrinks to a tenth at the very best


def open_compressed(path: Path, stream: str | None, may_guess: bool) -> FileData:
    """Unpacked into a scratch folder, which lasts as long as the samples can be asked for."""
    folder = Path(mkdtemp(prefix="bbci-"))
    try:
        _unpack(path, folder / "unpacked.xdf")
        contents = open_xdf(folder / "unpacked.xdf", str(path), stream, may_guess=may_guess)
    except BaseException:
        rmtree(folder)
        raise
    weakref.finalize(contents.blocks, rmtree, folder, ignore_errors=True)
    return contents


def _unpack(path: Path, copy: Path) -> None:
    limit = MAX_COMPRESSION * path.stat().st_size + 10_000_000
    with gzip.open(path) as packed, copy.open("wb") as file:
        try:
            while data := packed.read1(1 << 20):
                if file.tell() + file.write(data) > limit:
                    raise BbciError(
                        f"{path} unpacks to over {MAX_COMPRESSION} times its size. Unpack it first."
                    )
        except (EOFError, gzip.BadGzipFile, zlib.error):
            pass  # what came before the damage is an XDF file that is cut, and is reported as one
    with copy.open("rb") as file:
        if file.read(len(XDF_MAGIC)) != XDF_MAGIC:
            raise BbciError(f"{path} does not unpack to an XDF file. Copy or download it again.")
