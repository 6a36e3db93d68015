"""Finding a public key in what a station's owner sent: a file, or a mail that quotes and wraps."""

import base64
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate
from pathlib import Path

from schemas.errors import MeteornetError, blaming
from schemas.limits import MEGABYTE
from schemas.paths import AnyPath
from schemas.text import read_text
from sync.keys import fingerprint

_MOST_PIECES = 60


def read_public_key(source: AnyPath) -> str:
    """`kind base64`, from a file or from the text itself."""
    # Path.exists raises on a name as long as a key.
    is_file = not isinstance(source, str) or os.path.exists(source)  # noqa: PTH110
    if is_file or not re.search(r"AAAA|\n|^(ssh|ecdsa)-\S+ ", str(source)):
        with blaming(source):
            return _only_key(read_text(Path(source), MEGABYTE))
    try:
        return _only_key(str(source))
    except ValueError as error:
        raise MeteornetError(str(error)) from error


def _only_key(text: str) -> str:
    if "PRIVATE KEY" in text or "Private-Lines" in text:
        raise ValueError("this is a private key, which must stay at the station; use the .pub file")
    keys = set(_keys_in(text))
    if len(keys) > 1:
        raise ValueError(f"there are {len(keys)} public keys here; give only the station's")
    if not keys:
        # It raises, with what is wrong with the text.
        fingerprint(" ".join(text.split()))
        raise ValueError("this is not an OpenSSH public key")
    return keys.pop()


def _keys_in(text: str) -> Iterator[str]:
    """A key begins with AAAA, names its own kind, and is whole when its fields' lengths add up."""
    pieces = re.findall(r"[A-Za-z0-9+/]+=*", text)
    for start in (n for n, piece in enumerate(pieces) if piece.startswith("AAAA")):
        for joined in accumulate(pieces[start : start + _MOST_PIECES]):
            with suppress(ValueError):
                blob = base64.b64decode(joined, validate=True)
                key = f"{blob[4 : 4 + int.from_bytes(blob[:4])].decode()} {joined}"
                fingerprint(key)
                yield key
                break
