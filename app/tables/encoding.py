"""Finds a text's encoding from the spelling of its words, which a wrong guess would spoil."""

import codecs
import re
from itertools import pairwise

WESTERN = "cp1252"
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# What one name may hold beside a to z, in each group of languages that a code page serves.
_WEST = "àèéìíòóùú àâæçéèêëîïôœùûüÿ äöüßé áéíñóúü áâãàçéêíóôõú æøåé åäöé áðéíóúýþæö šžé"
_ALPHABETS = {
    WESTERN: _WEST,
    "cp1250": "ąćęłńóśźż áäčďéěíĺľňóôřšťúůýž áéíóöőúüű ăâîşţ čćđšž çë",
    "cp1254": "âçğıîöşûü",
    "cp1257": "ąčęėįšųūž āčēģīķļņšūž",
    "mac_roman": _WEST,
    "cp850": _WEST,
}
_OTHER_SCRIPTS = "cp1251 cp1253 cp1255 cp1256 cp874 gb18030 big5 cp932 cp949 koi8_r"
_WORD = re.compile(r"[^\0-@\[-`{-\x7f\xa0]+")
_PUNCTUATION = re.compile("^[“‘«–—€£]|[”’»–—°º…]$|(?<=.)[’´–·](?=.)|^µ(?=[msNV]$)|^°|[²³]$")


def _odd(word: str, alphabets: str) -> bool:
    parts = [part for part in _PUNCTUATION.split(word) if not part.isascii()]
    special = {c for c in "".join(parts).replace("İ", "i").lower() if not c.isascii()}
    cased = all(
        not a.islower() or not b.isupper() or b.isascii()
        for part in parts
        for a, b in pairwise(part)
    )
    return not cased or not any(special <= set(letters) for letters in alphabets.split())


def _oddness(raw: bytes, encoding: str) -> float:
    """Give the share of the accented words that no language would spell so."""
    words = {word for word in _WORD.findall(raw.decode(encoding, "replace")) if not word.isascii()}
    return sum(_odd(word, _ALPHABETS[encoding]) for word in words) / max(len(words), 1)


def _legacy(raw: bytes) -> str:
    tried = [
        encoding for encoding in _ALPHABETS if encoding != "mac_roman" or b"\r\n" not in raw
    ]  # Windows' ends
    latin = min(tried, key=lambda encoding: _oddness(raw, encoding))
    words = [word for word in re.findall(rb"[@-~\x80-\xff]+", raw) if not word.isascii()]
    solid = [word for word in words if 2 * sum(byte > 127 for byte in word) >= len(word) > 1]
    if _oddness(raw, latin) > 0.25 and 2 * len(solid) > len(words):
        import charset_normalizer

        guesses = charset_normalizer.from_bytes(
            b" ".join(words), cp_isolation=_OTHER_SCRIPTS.split()
        )
        if best := guesses.best():
            return best.encoding
    return latin


def guess_encoding(raw: bytes) -> tuple[str, bool]:
    """Name the encoding of a text or of its start, and say whether that is sure."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if raw.startswith(mark):
            return encoding, True
    even, odd = raw[::2].count(0), raw[1::2].count(0)
    if abs(even - odd) > len(raw) / 4:
        return "utf-16-be" if even > odd else "utf-16-le", True
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(raw)
    other_letters = len(text) - len(text.encode("ascii", "ignore"))
    if other_letters >= 3 * text.count("\ufffd"):  # a few damaged letters leave it UTF-8
        return "utf-8-sig", True
    encoding = _legacy(raw)
    return encoding, encoding == WESTERN and not _oddness(raw, encoding)
