"""The one place where a user's text file becomes a string."""

import codecs
import math
import re
from pathlib import Path

from bbci_online.errors import BbciError

_MARKS = (  # UTF-32 first: its little-endian mark starts with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_LEGACY = "cp1252"
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_SNIFFED = 4096  # bytes or characters that tell the kind of a file


def read_text(path: Path, *, max_bytes: int | None = None, warnings: list[str] | None = None) -> str:
    """The text of a file; see `decoded`. A file of more than `max_bytes` is refused."""
    data, limit = bytearray(), math.inf if max_bytes is None else max_bytes
    try:
        size = path.stat().st_size
        with path.open("rb") as file:
            while size <= limit and (piece := file.read(1 << 20)):  # a pipe or a device tells no size
                data += piece
                size = max(size, len(data))
    except OSError as error:
        raise BbciError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    if size > limit:
        raise BbciError(f"{path} is larger than the limit of {max_bytes:,} bytes. Use a smaller file.")
    return decoded(data, str(path), warnings=warnings)


def decoded(data: bytes | bytearray, where: str, *, warnings: list[str] | None = None) -> str:
    """Text from UTF-8, UTF-16 or UTF-32, with plain newlines and no byte-order mark.

    Anything else is read as Windows-1252. No file marks that, so the guess is added to `warnings`.
    """
    encoding = _marked_encoding(data)
    try:
        # Not `final`: a file that was cut in the middle of a character keeps all before it.
        text = codecs.getincrementaldecoder(encoding)().decode(data) if encoding else data.decode()
    except UnicodeError as error:
        if encoding:
            raise BbciError(f"{where} is not valid {encoding.upper()} text. Save it as UTF-8.") from error
        text = data.decode(_LEGACY, errors="replace")
        if warnings is not None:
            warnings.append(_guessed(text, where))
    text = text.rstrip("\0\x1a")  # zeros that a power cut left, or the end mark of DOS
    if len(_CONTROL.findall(text, 0, _SNIFFED)) > min(len(text), _SNIFFED) / 50:
        raise BbciError(f"{where} is not a text file. Save it as plain text in UTF-8.")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")


def _marked_encoding(data: bytes | bytearray) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero half of every digit, space and Latin letter.
    head = data[:_SNIFFED].rstrip(b"\0")
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 40 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _guessed(text: str, where: str) -> str:
    word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
    assert word  # pure ASCII is valid UTF-8
    line = text.count("\n", 0, word.start()) + 1
    return (
        f"{where} is not UTF-8 and was read as Windows-1252: line {line} has {word[0]!r}. "
        "If that is wrong, save the file as UTF-8."
    )
