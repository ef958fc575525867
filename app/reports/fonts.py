"""The fonts that a PDF is set in, and what to say where none has a letter.

The bundled font has Latin, Greek and Cyrillic. Any other script comes from the computer's fonts.
"""

import sys
import unicodedata
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import font_source_sans_pro
import typst

from app.language import Phrase, phrase
from app.paths import RESOURCES

PDF_A: "typst.PDFStandard" = "a-2b"
BOX = "☐"  # stands in for a letter that no font has
TEMPLATES = RESOURCES / "reports"
BUNDLED_FOLDER = Path(font_source_sans_pro.__file__).parent / "files"
# The scripts that a clinic should be ready for: a word of each, and a small Debian font for it.
COMMON_SCRIPTS = {
    phrase("Chinese"): ("中文", "fonts-wqy-microhei"),
    phrase("Japanese"): ("かな", "fonts-wqy-microhei"),
    phrase("Korean"): ("한글", "fonts-wqy-microhei"),
    phrase("Arabic"): ("عربي", "fonts-dejavu-core"),
    phrase("Hebrew"): ("עברית", "fonts-dejavu-core"),
    phrase("Devanagari"): ("हिन्दी", "fonts-lohit-deva"),
    phrase("Thai"): ("ไทย", "fonts-tlwg-loma-otf"),
}


class LackingFont(Phrase):
    """A warning that the user should see before the report is saved."""


def installed_fonts() -> typst.Fonts:
    """Return the bundled font and the computer's, as they are now."""
    return typst.Fonts(include_embedded_fonts=False, font_paths=[BUNDLED_FOLDER])


@cache
def bundled_fonts() -> typst.Fonts:
    return typst.Fonts(
        include_system_fonts=False, include_embedded_fonts=False, font_paths=[BUNDLED_FOLDER]
    )


def passes_trial(fonts: typst.Fonts, **inputs: str) -> bool:
    """Say whether these `words`, or this `logo`, can go into a PDF/A."""
    try:
        typst.compile(
            TEMPLATES / "trial.typ",
            font_paths=fonts,
            sys_inputs=inputs,
            pdf_standards=PDF_A,
            pdf_tags=False,
        )
    except typst.TypstError:
        return False
    return True


def _can_print(words: Sequence[str], fonts: typst.Fonts) -> bool:
    """PDF/A forbids a letter that no font has, so a trial page tells."""
    return passes_trial(fonts, words=" ".join(words))


def _unprintable(words: Sequence[str], fonts: typst.Fonts) -> list[str]:
    if not words or _can_print(words, fonts):
        return []
    if len(words) == 1:
        return [words[0]]
    half = len(words) // 2
    return _unprintable(words[:half], fonts) + _unprintable(words[half:], fonts)


def _letters_in(words: Sequence[str]) -> list[str]:
    return [letter for letter in dict.fromkeys("".join(words)) if not letter.isascii()]


def with_boxes(text: str, lacking: str) -> str:
    return text.translate(dict.fromkeys(map(ord, lacking), BOX))


def fonts_for(text: str) -> tuple[typst.Fonts, str]:
    """Return the fonts to set this text in, and the letters that they cannot print.

    The computer's fonts are read only when they are needed, and then afresh, so that one which has
    just been installed is found.
    """
    words = [word for word in dict.fromkeys(text.split()) if not word.isascii()]
    if not words or _can_print(words, bundled_fonts()):
        return bundled_fonts(), ""
    fonts = installed_fonts()
    lacking = "".join(_unprintable(_letters_in(words), fonts))
    # An accent is lacking too where no single font has both it and the letter that it stands on.
    mixed = _unprintable([with_boxes(word, lacking) for word in words], fonts)
    accents = [letter for letter in _letters_in(mixed) if unicodedata.category(letter)[0] in "MC"]
    return fonts, lacking + "".join(accents)


def scripts_without_a_font() -> list[Phrase]:
    """Return the common scripts that neither a report nor the screen can show here."""
    fonts = installed_fonts()
    return [name for name, (word, _) in COMMON_SCRIPTS.items() if not _can_print([word], fonts)]


def missing_packages() -> list[str]:
    """Return the Debian packages that `scripts/setup` should install for the common scripts."""
    if sys.platform != "linux":
        return []
    return sorted({COMMON_SCRIPTS[name][1] for name in scripts_without_a_font()})


def _debian_package(letter: str) -> str:
    if unicodedata.category(letter) == "So":
        return "fonts-symbola"
    wide = unicodedata.east_asian_width(letter) in "WFH"
    return "fonts-noto-cjk" if wide else "fonts-noto-core"


def how_to_install(letters: str) -> Phrase:
    if sys.platform == "win32":
        return phrase(
            "In Windows' Settings, under Optional features, add that language's supplemental fonts."
        )
    return phrase(
        "Install a font that has them: on Debian or Ubuntu, run `sudo apt-get install {packages}`.",
        packages=sorted(set(map(_debian_package, letters))),
    )


def lacking_font(letters: str) -> LackingFont:
    warning = phrase(
        "No font on this computer has {letters}: they show as boxes in the report. {advice}",
        letters=[*letters[:8]],
        advice=how_to_install(letters),
    )
    return LackingFont.of(warning.wording, warning.arguments)
