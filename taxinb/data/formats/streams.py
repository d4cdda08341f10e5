"""Large files, packed or not, read a piece at a time and within limits."""

import bz2
import gzip
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from taxinb.problem import InputError

MAX_BYTES = 4_000_000_000  # unpacked
MAX_LINE_BYTES = 1_000_000
MAX_RATIO = 200  # real records pack about 5 to 1
_OPENERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZ": bz2.open}


class Source:
    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self.size = path.stat().st_size
            if not path.is_file():
                raise InputError("it is not a regular file")
            with path.open("rb") as file:
                self.magic = file.read(4)
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}") from None
        self.packing = _OPENERS.get(self.magic[:2])
        if self.size > MAX_BYTES:
            raise InputError(f"it is larger than the limit of {MAX_BYTES // 10**9} GB")

    @contextmanager
    def opened(self) -> Iterator[Any]:
        try:
            with self.packing(self.path) if self.packing else self.path.open("rb") as file:
                yield file
        except (OSError, EOFError, zlib.error, UnicodeError) as error:
            raise InputError(f"it is damaged or cut short: {error}") from None

    def count_lines(self, most: float = float("inf")) -> int:
        """Pass over the file quickly, so that one past a limit is refused before it is parsed."""
        lines = unpacked = 0
        with self.opened() as file:
            while block := file.read(MAX_LINE_BYTES):
                ends = block.count(b"\n") or block.count(b"\r")
                lines, unpacked = lines + ends, unpacked + len(block)
                if lines > most:
                    raise InputError(f"it has more than the limit of {most:,} rows")
                if not ends and len(block) == MAX_LINE_BYTES:
                    raise InputError(
                        f"a line is longer than the limit of {MAX_LINE_BYTES // 10**6} MB"
                    )
                if unpacked > min(MAX_BYTES, 50_000_000 + MAX_RATIO * self.size):
                    raise InputError(
                        f"it unpacks to more than the limit: {MAX_BYTES // 10**9} GB, "
                        f"or {MAX_RATIO} times its size"
                    )
        return lines
