"""Reading files within limits, and writing them atomically."""

import bz2
import gzip
import io
import json
import os
import secrets
import textwrap
import time
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

from taxinb.problem import InputError, checks

MAX_BYTES = 250_000_000  # two matrices of 2,000 passengers, at full precision
MAX_UNPACKED_BYTES = 50_000_000  # of a workbook or a KMZ file
MAX_STREAMED_BYTES = 4_000_000_000  # of trip records or a street map, unpacked
MAX_LINE_BYTES = 1_000_000
MAX_RATIO = 200  # real records pack about 5 to 1
_OPENERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZ": bz2.open}

PathLike = str | os.PathLike[str]
Schema = dict[str, Any]

TEXT = {"type": "string", "pattern": "^[^\ud800-\udfff]*$"}  # JSON can spell half a character
LATITUDE = {"type": "number", "minimum": -90, "maximum": 90}
LONGITUDE = {"type": "number", "minimum": -180, "maximum": 180}


@contextmanager
def trying_to(action: str) -> Iterator[None]:
    """Turn the system's error into one that says what was tried."""
    try:
        yield
    except OSError as error:
        cause, file = error.strerror, error.filename2 or error.filename
        if isinstance(error, PermissionError) and file and os.path.isfile(file):  # noqa: PTH113
            cause = f"{cause}. If it is open in Excel or another program, close it."
        raise InputError(f"cannot {action}: {cause}") from None


def check_writable(path: PathLike) -> Path:
    """The full path, if a file can be written there. Only trying can tell, on Windows."""
    with trying_to(f"write {path}"):
        target = Path(path).expanduser().resolve()
        if not target.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {target.parent}")
        if target.exists() and not target.is_file():
            raise InputError(f"cannot write {path}: it is not a regular file")
        with suppress(FileNotFoundError):
            target.open("r+b").close()
    with trying_to(f"write in the folder {target.parent}"):
        _draft_beside(target).unlink()
    return target


def _draft_beside(target: Path, mode: int = 0o600) -> Path:
    """A new, empty file. On Windows, `tempfile` would try for ever in a read-only folder."""
    name = f".{secrets.token_hex(8)}.tmp"
    draft = target.with_name(name.rjust(len(target.name), "."))  # too long, if the target's name is
    draft.touch(mode, exist_ok=False)
    return draft


def write_atomically(path: PathLike, content: str | bytes, private: bool = False) -> None:
    """Replace `path` in one step, so that a crash leaves the old file or the new one.

    A `private` file can be read only by its owner.
    """
    target = check_writable(path)
    with trying_to(f"write {path}"):
        draft = _draft_beside(target, 0o600 if private else 0o666)
        try:
            with draft.open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists() and not private:
                draft.chmod(target.stat().st_mode)
            _replace(target, draft)
        finally:
            draft.unlink(missing_ok=True)


def write_keeping_a_copy(path: PathLike, content: str | bytes) -> Path | None:
    """Write `path`. If it held something else, return a copy of that, in a folder beside it.

    The copy of `plan.json` is named like `plan-earlier/2030-05-17-213000-5f3a.json`.
    """
    file, copy = Path(path).expanduser(), None
    content = content.encode() if isinstance(content, str) else content
    if file.is_file() and (earlier := read_bytes(file)) not in (content, b""):
        folder = make_folder(file.with_name(f"{file.stem}-earlier"), gitignore="*\n")
        copy = folder / f"{time.strftime('%Y-%m-%d-%H%M%S')}-{secrets.token_hex(2)}{file.suffix}"
        write_atomically(copy, earlier, private=True)
    write_atomically(path, content)
    return copy


def _replace(target: Path, draft: Path) -> Path:
    """Windows refuses while any program reads either file, as a virus scanner does briefly."""
    for _ in range(20):
        with suppress(PermissionError):
            return draft.replace(target)
        time.sleep(0.05)
    return draft.replace(target)


def exclusive_use(path: PathLike) -> AbstractContextManager[Any]:
    """Keep other processes from writing `path` meanwhile, by a hidden lock file beside it."""
    import filelock  # slow to import, and most commands never need it

    target = check_writable(path)
    with trying_to(f"write {path}"):
        try:
            return filelock.FileLock(target.with_name(f".{target.name}.lock")).acquire(timeout=0)
        except filelock.Timeout:
            raise InputError(f"another process is using {path}") from None


def make_folder(path: PathLike, gitignore: str = "") -> Path:
    """`gitignore` names what git must not see there. A `.gitignore` that exists is left alone."""
    folder = Path(path).expanduser()
    with trying_to(f"make the folder {path}"):
        folder.mkdir(parents=True, exist_ok=True)
    if gitignore and not os.path.lexists(folder / ".gitignore"):
        write_atomically(folder / ".gitignore", gitignore)
    return folder


def read_bytes(path: PathLike, limit: int = MAX_BYTES) -> bytes:
    with trying_to(f"read {path}"), Path(path).expanduser().open("rb") as file:
        size = os.fstat(file.fileno()).st_size
        content = b"" if size > limit else file.read(size or limit + 1)  # pipes have no size
    if max(size, len(content)) > limit:
        raise InputError(f"{path} is larger than the limit of {limit // 10**6} MB")
    return content


@contextmanager
def streamed(path: Path) -> Iterator[Any]:
    """Open a large file to read its bytes, unpacked if it is gzip or bzip2."""
    try:
        if path.stat().st_size > MAX_STREAMED_BYTES:
            raise InputError(f"it is larger than the limit of {MAX_STREAMED_BYTES // 10**9} GB")
        if not path.is_file():
            raise InputError("it is not a regular file")
        with path.open("rb") as file, _OPENERS.get(file.peek()[:2], nullcontext)(file) as content:
            yield content
    except (OSError, EOFError, zlib.error, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or f"it is damaged or cut short: {error}"
        raise InputError(f"cannot be read: {cause}") from None


def count_lines(path: Path, most: float = float("inf")) -> int:
    """Pass over a large file quickly, so that one past a limit is refused before it is parsed."""
    lines = size = 0
    with streamed(path) as file:
        largest = min(MAX_STREAMED_BYTES, 50_000_000 + MAX_RATIO * path.stat().st_size)
        while block := file.read(MAX_LINE_BYTES):
            ends = block.count(b"\n") or block.count(b"\r")
            lines, size = lines + ends, size + len(block)
            if lines > most:
                raise InputError(f"it has more than the limit of {most:,} rows")
            if not ends and len(block) == MAX_LINE_BYTES:
                raise InputError(f"a line is longer than the limit of {MAX_LINE_BYTES // 10**6} MB")
            if size > largest:
                raise InputError(
                    f"it unpacks to more than the limit: {MAX_STREAMED_BYTES // 10**9} GB, "
                    f"or {MAX_RATIO} times its size"
                )
    return lines


def parse_json(content: bytes) -> Any:
    try:
        return json.loads(content)  # detects UTF-8, -16 and -32, and a byte-order mark
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        raise InputError(f"not valid JSON at {place}: {cause}") from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line} is not UTF-8 text. Save the file as UTF-8.") from None
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply, or holds an endless number") from None


def parse_document(content: bytes, kind: str, newest: int) -> dict[str, Any]:
    return versioned(parse_json(content), kind, newest)


def versioned(document: Any, kind: str, newest: int) -> dict[str, Any]:
    """The document without its format and version, which must be `kind` and at most `newest`."""
    if not isinstance(document, dict) or document.pop("format", None) != kind:
        raise InputError(f'not a {kind} file: it lacks "format": "{kind}"')
    version = checks.whole("version", document.pop("version", None), 1)
    if version > newest:
        raise InputError(
            f"format version {version} is newer than this taxinb reads ({newest}). Upgrade taxinb."
        )
    return document


def object_of(**keys: Schema) -> Schema:
    """The schema of an object with just these keys, so that a misspelt one is never ignored."""
    return {
        "type": "object",
        "properties": keys,
        "required": [*keys],
        "additionalProperties": False,
    }


def tuple_of(*items: Schema) -> Schema:
    return {"type": "array", "prefixItems": items, "minItems": len(items), "items": False}


def check_shape(document: Any, schema: Schema) -> None:
    """Refuse a stored document that does not fit its JSON Schema, and say where."""
    import jsonschema  # slow to import, and most commands never need it

    if fault := next(jsonschema.Draft202012Validator(schema).iter_errors(document), None):
        raise InputError(
            f"it is damaged at {fault.json_path}: {textwrap.shorten(fault.message, 200)}"
        )


@contextmanager
def reading(source: object) -> Iterator[None]:
    """Put the file's name before any complaint about it."""
    try:
        yield
    except InputError as error:
        error.args = (f"{source}: {error.args[0]}",)  # a subclass keeps its data
        raise


def open_archive(content: bytes) -> zipfile.ZipFile:
    """Open a zip file, unless it unpacks past the limit. No member can exceed its stated size."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError) as error:
        raise InputError(f"the archive is damaged: {error}") from None
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB")
    return archive


def unpacked(archive: zipfile.ZipFile, member: str | zipfile.ZipInfo) -> bytes:
    try:
        return archive.read(member)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError) as error:
        raise InputError(f"it cannot be unpacked: {error}") from None
