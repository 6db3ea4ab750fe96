"""Bytes to text, by what the file marks or else by what it holds."""

from __future__ import annotations

import codecs
import re

from lotwise.files.inputs import Upload
from lotwise.market.faults import Fault, InputError, Place

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 949, 950)]
# What Western text does not hold: long runs of accented letters, or signs inside words.
_NOT_WESTERN = re.compile(
    r"[À-ÿ]{4}|[¡-ÿ]{6}|[^\W\d][¹³£¥¿¯¾¼\ufffd][^\W\d]|[£¥¯][À-ÿ]|\ufffd|[ƒ‚ˆ]"
)
_CYRILLIC_WORD = re.compile(r"[А-ЯЁЄІЇ]?[а-яёєії]*|[А-ЯЁЄІЇ]+")
_SAVE = "Save it as CSV UTF-8, or name its encoding with --encoding."


def decode(file: Upload, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, and a warning if its encoding had to be guessed."""
    data, warning = file.data, None
    name = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    name = name or _wide_encoding(data[:2000]) or encoding
    try:
        text = data.decode(name or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {name!r}. Name one such as utf-8 or cp1252.") from None
    except UnicodeError as error:
        if name or _has_utf8(data):
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            message = f"this is not valid {name or 'UTF-8'} text throughout. {_SAVE}"
            raise InputError(Fault(message, Place(file.name, row=line))) from None
        text, warning = _from_code_page(file)
    if "\0" in text:
        message = (
            "this holds a NUL byte, so it is not text. Give an xlsx, xls, ods, CSV or JSON file."
        )
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(Fault(message, Place(file.name, row=line)))
    return text.lstrip("\ufeff").rstrip("\x1a"), warning


def _wide_encoding(start: bytes) -> str | None:
    """UTF-16 without a mark shows in the zero byte of each Latin letter."""
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) <= len(start) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _has_utf8(data: bytes) -> bool:
    """Whether most of the non-ASCII is UTF-8, as when two files were pasted together."""
    text = data[:1_000_000].decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken >= max(broken, 1)


def _code_page(sample: bytes) -> str:
    """A few names are too little for statistics, so the two commonest pages are tried by rule."""
    if b"\0" in sample or not _NOT_WESTERN.search(sample.decode("cp1252", "replace")):
        return "cp1252"
    words = [
        w for w in re.findall(r"[^\W\d_]+", sample.decode("cp1251", "replace")) if not w.isascii()
    ]
    if words and all(map(_CYRILLIC_WORD.fullmatch, words)):
        return "cp1251"
    from charset_normalizer import from_bytes

    lines = b"\n".join(line for line in sample.splitlines()[:-1] if not line.isascii())
    best = from_bytes(lines or sample, cp_isolation=[*_PAGES, "gbk"]).best()
    page = best.encoding if best else "cp1252"
    return _korean_or_chinese(sample, page) if page in ("cp949", "gbk") else page


def _korean_or_chinese(sample: bytes, guess: str) -> str:
    """Read as Korean, a third of everyday Chinese comes out as Hanja, which Korean seldom uses."""
    text = sample.decode("euc_kr", "replace")
    hangul, hanja = (set(re.findall(each, text)) for each in ("[가-힣]", "[一-鿿\uf900-\ufaff]"))
    if "\ufffd" in text[:-1]:
        return "gbk" if "\ufffd" not in sample.decode("gb2312", "replace")[:-1] else guess
    return "gbk" if 10 * len(hanja) > len(hangul) else "cp949" if len(hangul) > 5 else guess


def _from_code_page(file: Upload) -> tuple[str, str]:
    page = _code_page(file.data[:200_000])
    try:
        text = file.data.decode(page)
    except UnicodeError:
        message = f"this is not text in UTF-8, UTF-16 or a Windows code page. {_SAVE}"
        raise InputError(Fault(message, Place(file.name))) from None
    odd = re.search(r"[^\x00-\x7f]", text)
    at = odd.start() if odd else 0
    before, after = text[max(at - 20, 0) : at], text[at : at + 20]
    example = re.split(r"[,;\t\r\n\"]", before)[-1] + re.split(r"[,;\t\r\n\"]", after)[0]
    return text, (
        f"not UTF-8, so read in the Windows code page {page}, which gives {example!r}. "
        "If that is wrong, name the encoding with --encoding."
    )
