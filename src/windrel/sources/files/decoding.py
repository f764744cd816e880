"""From bytes to text, for every file that a user writes."""

import codecs
import re

from windrel.core.errors import InputError

_WESTERN = "cp1252"
_CODE_PAGES = (
    _WESTERN,
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1255",
    "cp1256",
    "koi8-r",
    "gb18030",
    "big5",
    "cp932",
    "cp949",
)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text, with every line ending as a line feed, and the encoding that was used.

    The code page of what is neither marked nor UTF-8 is detected.
    """
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    start = data[:4_000]
    if not marked and start.count(0) > len(start) / 3:
        marked = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    chosen = encoding or marked or "utf-8"
    try:
        text = data.decode(chosen)
    except (LookupError, TypeError):
        raise InputError(f"`encoding` {encoding!r} is unknown. Try utf-8 or cp1252.") from None
    except UnicodeError:
        if encoding or marked:
            raise InputError(f"It is not valid {chosen} text. Save it as UTF-8.") from None
        text, chosen = _detected(data.removeprefix(codecs.BOM_UTF8))
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if text[:4_000].count("\0") > 4:  # A logger that loses power may leave a few NULs in a text.
        raise InputError("It is not text, xlsx, Parquet or netCDF. Export it as CSV.")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\0", ""), chosen


def _detected(data: bytes) -> tuple[str, str]:
    escaped = data.decode("utf-8", "surrogateescape")
    stray, sound = (
        len(re.findall(kind, escaped[:5_000_000])) for kind in ("[\udc80-\udcff]", "[\x80-\ud7ff]")
    )
    if sound >= stray:  # The text is UTF-8, with a few bytes pasted in from elsewhere.
        mended = re.sub(
            "[\udc80-\udcff]",
            lambda odd: bytes([ord(odd[0]) - 0xDC00]).decode(_WESTERN, "replace"),
            escaped,
        )
        return mended, "utf-8 with stray bytes"
    chosen = _WESTERN
    lines = b"\n".join(re.findall(rb"(?m)^.{0,300}[\x80-\xff].{0,300}", data[:2_000_000])[:300])
    # A few lone accents or signs tell no code page from another, and are most often Western.
    lone = len(re.findall(rb"[\x80-\xff]", lines.translate(None, b"\xa0\xa9\xae\xb0\xb2\xb5\xb7")))
    if lone > 3 or re.search(rb"[\x80-\xff]{3}", lines):
        import chardet

        chosen = chardet.detect(lines, include_encodings=_CODE_PAGES)["encoding"] or _WESTERN
    return data.decode(chosen, "replace"), codecs.lookup(chosen).name
