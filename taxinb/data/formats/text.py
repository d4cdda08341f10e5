"""From bytes to text, and from text to words, as people's programs write them."""

import codecs
import itertools
import re
import unicodedata
import warnings

from taxinb.problem import InputError, InputWarning, checks

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_WESTERN = ["cp1252", "cp1250", "mac_roman", "cp850"]
_OTHERS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp950", "cp949", "koi8_r"]


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def encoding_of(sample: bytes, chosen: str | None = None, whole: bool = True) -> str:
    """The encoding that the file declares or shows. A code page is a guess, and is said to be."""
    if chosen is not None:
        try:
            b"ab".decode(checks.text("encoding", chosen), "ignore")
        except (LookupError, ValueError):
            raise InputError(f"unknown encoding {checks.brief(chosen)}") from None
        return chosen
    for mark, encoding in _MARKS:
        if sample.startswith(mark):
            return encoding
    even, odd = sample[:2000:2].count(0), sample[1:2000:2].count(0)
    if 4 * abs(even - odd) > len(sample[:2000]) / 2:
        return "utf-16-be" if even > odd else "utf-16-le"
    if even + odd:
        raise InputError("this is not a text file, nor any other kind that taxinb reads")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(sample, final=whole)
    except UnicodeDecodeError as error:
        marked = sample.decode("utf-8", "replace")
        if 3 * marked.count("\ufffd") <= len(re.findall("[^\x00-\x7f\ufffd]", marked)):
            return "utf-8"  # with a stray byte; a code page would garble all the other names
        encoding = _code_page(sample)
        start = max(sample.rfind(b"\n", 0, error.start) + 1, error.start - 20)
        example = sample[start : error.start + 20].decode(encoding, "ignore").splitlines()[0]
        warn(
            f"the file is not UTF-8, so it was read as {encoding}: {example!r}. "
            "If that looks wrong, give the encoding, or save the file as UTF-8."
        )
        return encoding
    return "utf-8"


def _code_page(sample: bytes) -> str:
    """In Latin names accents are rare, and stand inside words. Other scripts are detected."""
    words = [word for word in re.split(rb"[\x00-\x2f]+", sample[:200_000]) if not word.isascii()]
    text = b" ".join(words)
    if 2 * len(re.findall(rb"[\x80-\xff]{3}", text)) > len(words):
        import charset_normalizer

        if guess := charset_normalizer.from_bytes(text, cp_isolation=_OTHERS).best():
            return guess.encoding
    return min(_WESTERN, key=lambda page: _oddness(text.decode(page, "replace")))


def _oddness(text: str) -> int:
    symbols = sum(not (c.isascii() or c.isalpha() or c in "°’–€£\xa0") for c in text)
    inside_words = len(re.findall(r"[a-z][–€£][a-z]|[ªºƒˆ][a-z]", text))
    capitals = sum(a.islower() and b.isupper() for a, b in itertools.pairwise(text))
    return symbols + inside_words + capitals


def decode(content: bytes, encoding: str | None = None) -> str:
    encoding = encoding_of(content, encoding)
    try:
        return content.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"line {line} is not {encoding} text. Mend it, or give the right encoding."
        ) from None


def plain(cell: str) -> str:
    """A cell without the typography that word processors and spreadsheets add to numbers."""
    cell = unicodedata.normalize("NFKC", cell.replace("º", "°").replace("˚", "°"))
    cell = re.sub("[\u200b-\u200f\u202a-\u202e\ufeff]", "", cell).strip()
    return re.sub("[−–—‐]", "-", re.sub(r"""^'|^="(.*)"$""", r"\1", cell))


def words(label: str) -> list[str]:
    """A heading's words, in lower case and without accents: `dropOff_Lat (°)` has three."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label[:200].replace("_", " "))
    bare = unicodedata.normalize("NFKD", spaced.casefold())
    kept = "".join(c for c in bare if not unicodedata.combining(c))
    return re.findall(r"\w+", unicodedata.normalize("NFC", kept))
