"""Which encoding a text file is in."""

import codecs
import re

from cspnma_lib.errors import DataError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [*(f"cp{page}" for page in (*range(1250, 1259), 874, 932, 936, 949, 950, 850)), "mac_roman"]
# Western text has neither runs of accented letters nor symbols inside its words.
_NOT_WESTERN = re.compile(r"[À-ÿ]{4}|[^\x00-\x7f\xa0]{5}|[A-Za-z][^\x00-\x7fÀ-ÿŠšŽžŒœµ’´–—·®±\xa0\xad][a-z]")
_CHUNK = 1 << 20


def detect(data: bytes) -> tuple[str, bool]:
    """The encoding, and whether it is certain. Code pages leave no mark, so they never are."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding, True
    start = data[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 > 4 * min(even, odd):
        return ("utf-16-be" if even > odd else "utf-16-le"), True
    if 0 in start:
        raise unreadable()
    if _decodes(data, "utf-8"):
        return "utf-8", True
    _refuse_mixture(data[:_CHUNK])
    # Detection on a few short labels is erratic, so the commonest code page wins wherever it is plausible.
    words = (match[0] for match in re.finditer(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x40\x5b-\xff]{0,60}", data))
    sample = b" ".join(word for _, word in zip(range(2000), words, strict=False))
    western = _decodes(data, "cp1252")
    if western and not _NOT_WESTERN.search(sample.decode("cp1252")):
        return "cp1252", False
    from charset_normalizer import from_bytes

    for guess in from_bytes(sample, cp_isolation=_CODE_PAGES):
        if _decodes(data, guess.encoding):
            return guess.encoding, False
    return ("cp1252" if western else "latin-1"), False


def encoding_name(encoding: str) -> str:
    if encoding == "utf-8-sig":
        return "UTF-8 with a byte-order mark"
    return re.sub(r"^CP(?=125)", "Windows-", encoding.upper().replace("_", " "))


def unreadable() -> DataError:
    return DataError(
        "The file is neither readable text nor a spreadsheet: it holds null or undecodable bytes. Save the "
        "table as xlsx or as CSV in UTF-8."
    )


def _refuse_mixture(data: bytes) -> None:
    """In UTF-8 with lines pasted from elsewhere, one treatment can come out with two spellings."""
    decoded = data.decode("utf-8", errors="replace")
    broken = decoded.count("\ufffd")
    if 0 < 2 * broken <= len(decoded) - len(decoded.encode("ascii", errors="ignore")) and re.search(
        "[A-Za-z][À-ž]|[À-ž][a-z]", decoded
    ):
        line = len(decoded[: decoded.index("\ufffd") + 1].splitlines())
        raise DataError(
            f"Line {line} has a character that is not UTF-8, although others in the file are. Retype the "
            "accents and symbols there, and save the file as UTF-8."
        )


def _decodes(data: bytes, encoding: str) -> bool:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for start in range(0, len(data), _CHUNK):
            decoder.decode(data[start : start + _CHUNK])
        decoder.decode(b"", final=True)
    except UnicodeError:
        return False
    return True
