"""The key that the machines of one rig share, and what is derived from it."""

import hmac
import os
import re
import secrets
from dataclasses import dataclass, field
from pathlib import Path

from bbci_online.errors import BbciError
from bbci_online.network.datagrams import encode, is_loopback, parse_object

VARIABLE = "BBCI_KEY"  # the path of a key file, for commands that are given no --key
_PREFIX = "bbci-key-1:"


@dataclass(frozen=True, slots=True)
class Key:
    secret: bytes = field(repr=False)

    def derive(self, purpose: str) -> bytes:
        """32 bytes that serve one purpose and tell nothing about the others."""
        return hmac.digest(self.secret, purpose.encode(), "sha256")

    def seal(self, message: bytes, direction: str) -> bytes:
        return encode({"sealed": message.decode(), "mac": self._mac(message, direction)})

    def open(self, data: bytes, direction: str) -> bytes:
        """The message inside a datagram that a holder of this key sealed."""
        envelope = parse_object(data)
        message, mac = (str(envelope.get(part)).encode(errors="replace") for part in ("sealed", "mac"))
        if not hmac.compare_digest(mac, self._mac(message, direction).encode()):
            raise BbciError("The loop has another key. Pass the same key file to both with --key.")
        return message

    def _mac(self, message: bytes, direction: str) -> str:
        return hmac.digest(self.derive(direction), message, "sha256").hex()


def write_key(path: Path) -> None:
    """Make a new key file that only its owner can read."""
    try:
        descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
    except OSError as error:
        raise BbciError(f"Cannot make the key {path}: {error.strerror}. Choose another name.") from error
    with os.fdopen(descriptor, "w", encoding="ascii") as file:
        file.write(f"{_PREFIX}{secrets.token_hex(32)}\n")


def find_key(path: Path | None, host: str) -> Key | None:
    """The key in `path` or in `BBCI_KEY`. Any `host` but this machine needs one."""
    place = path or os.environ.get(VARIABLE)
    if not place:
        if is_loopback(host):
            return None
        raise BbciError(
            f"{host} is not loopback, so a key is needed. Make one with 'bbci init --key', then pass --key."
        )
    try:
        with Path(place).open("rb") as file:
            text = (
                file.read(1024).replace(b"\0", b"").decode(errors="ignore")
            )  # an editor may have saved UTF-16
    except OSError as error:
        raise BbciError(f"Cannot read the key {place}: {error.strerror}. Check the path.") from error
    if not (found := re.search(f"{_PREFIX}([0-9a-f]{{64}})", text)):
        raise BbciError(f"{place} holds no key. Make one with 'bbci init --key'.")
    return Key(bytes.fromhex(found[1]))
