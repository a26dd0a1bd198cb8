"""Text as people type it: Persian and Arabic digits and letters, accents and invisible marks."""

import re
import unicodedata
from functools import lru_cache

_PLAIN = str.maketrans(
    "۰۱۲۳۴۵۶۷۸۹٠١٢٣٤٥٦٧٨٩٫−–—\u00a0\u202f\u2009",
    "01234567890123456789.---   ",
    "\ufeff\u200b\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069\u061c",
)
_LETTERS = str.maketrans("يىكةۀ", "ییکهه", "ـ")
_NOT_ASCII_WORD = re.compile("[^a-z0-9%]")
_ARABIC_SCRIPT = re.compile("[\u0620-\u06ff]")


def plain(text: object) -> str:
    """`text` with ASCII digits, signs and spaces, trimmed.

    >>> plain(" ۳۵٫۷ ")
    '35.7'
    """
    return str(text).translate(_PLAIN).strip()


def key(text: object) -> str:
    """The letters and digits of `text`, folded so that spellings of one name compare equal.

    >>> key("Orūmīyeh") == key("ORUMIYEH") and key("كرمان شاه") == key("کرمانشاه")
    True
    """
    return _key(str(text))


@lru_cache(maxsize=20_000)
def _key(text: str) -> str:
    if text.isascii():  # as most are
        return _NOT_ASCII_WORD.sub("", text.lower())
    folded = unicodedata.normalize("NFKD", plain(text)).casefold().translate(_LETTERS)
    if _ARABIC_SCRIPT.search(folded):
        # Windows-1256 has no Persian yeh, and some programs save a question mark in its place.
        folded = folded.replace("?", "ی")
    return "".join(char for char in folded if char.isalnum() or char == "%")
