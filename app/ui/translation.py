"""Sets the window's language, for Armloop's own texts and for Qt's."""

import gettext
import json

from PySide6.QtCore import QCoreApplication, QLibraryInfo, QLocale, QTranslator

from app import language
from app.paths import LOCAL_SETTINGS, data_dir


class _FromQt(gettext.NullTranslations):
    def gettext(self, message: str) -> str:
        return QCoreApplication.translate("", message)


def _chosen() -> str:
    """`LocalSettings` would take seconds to import, and the first window must not wait."""
    try:
        return str(json.loads((data_dir() / LOCAL_SETTINGS).read_bytes())["language"])
    except (OSError, ValueError, LookupError, TypeError):
        return ""


def install_translation(application: QCoreApplication) -> QTranslator:
    """With none chosen it is the computer's language, or English if Armloop lacks that.

    A clinic's own translation, such as `translations/armloop_de.qm` in the data folder, then
    stands in for the English.
    """
    chosen, system_code = _chosen(), QLocale().uiLanguages()[0].partition("-")[0]
    code = next(
        c for c in (chosen, system_code, language.ENGLISH) if c in language.CLINIC_LANGUAGES
    )
    language.use(code)
    translator = QTranslator(application)
    if code != language.ENGLISH:
        if not QLocale().name().startswith(code):
            QLocale.setDefault(QLocale(code))
        folder = QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)
        translator.load(QLocale(), "qtbase", "_", folder)
    elif not chosen and translator.load(QLocale(), "armloop", "_", f"{data_dir()}/translations"):
        language.catalogue(code).add_fallback(_FromQt())
    application.installTranslator(translator)
    return translator
