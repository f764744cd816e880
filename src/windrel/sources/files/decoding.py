"""From bytes to text, for every file that a user writes."""

import codecs

from windrel.core.errors import InputError

GUESSED = "cp1252"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text, with every line ending as a line feed, and the encoding that was used.

    What is neither marked nor valid UTF-8 is taken as the Western Windows code page.
    """
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    start = data[:4_000]
    if not marked and start.count(0) > len(start) / 3:
        marked = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    chosen = encoding or marked or "utf-8"
    try:
        text = data.decode(chosen)
    except LookupError:
        raise InputError(f"`encoding` {encoding!r} is unknown. Try utf-8 or cp1252.") from None
    except UnicodeError:
        if encoding or marked:
            raise InputError(f"It is not valid {chosen} text. Save it as UTF-8.") from None
        chosen = GUESSED
        text = data.removeprefix(codecs.BOM_UTF8).decode(chosen, errors="replace")
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if text[:4_000].count("\0") > 4:  # a logger that loses power may leave a few
        raise InputError("It is not text, xlsx, Parquet or netCDF. Export it as CSV.")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\0", ""), chosen
