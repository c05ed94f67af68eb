"""The fonts of a figure: Matplotlib's own, and for other scripts any installed one."""

import logging
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

FONT = "DejaVu Sans"  # Ships with Matplotlib, so it is the same everywhere.
# These have boxes, or TeX's symbols, in the places of other characters.
_STAND_INS = ("Last Resort", "LastResort", ".", "cm", "STIXNonUnicode", "STIXSize")
_beyond_our_font: set[str] = set()  # The characters of any name so far that `FONT` lacks.


@cache
def family_with(character: str) -> str | None:
    """Return the name of a font that can draw a character, if there is one."""
    if _has(FONT, character):
        return FONT
    _beyond_our_font.add(character)
    return next((family for family in _installed() if _has(family, character)), None)


def complete(figure: Figure) -> None:
    """Let each text of a figure fall back on the fonts that its names need."""
    if not _beyond_our_font:  # To find a figure's texts is slow.
        return
    texts = figure.findobj(Text)
    characters = {character for text in texts for character in text.get_text().replace("\n", "")}
    if others := sorted({family_with(character) or FONT for character in characters} - {FONT}):
        for text in texts:
            text.set_fontfamily([FONT, *others])


@cache
def _installed() -> list[str]:
    """List the fonts' families. Matplotlib's own list lacks those that were installed after it."""
    manager = font_manager.fontManager
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):  # A font of bitmaps, or a damaged one.
            manager.addfont(path)
    # Many have no bold face, and to use the plain one is no news.
    logging.getLogger(font_manager.__name__).addFilter(lambda said: "weight" not in str(said.msg))
    return sorted({font.name for font in manager.ttflist if not font.name.startswith(_STAND_INS)})


def _has(family: str, character: str) -> bool:
    """Tell whether the plain and the bold face of a family both have a character."""
    faces = (font_manager.FontProperties(family=[family], weight=w) for w in ("normal", "bold"))
    try:
        paths = [font_manager.findfont(face, fallback_to_default=False) for face in faces]
        return all(font_manager.get_font(path).get_char_index(ord(character)) for path in paths)
    except (OSError, RuntimeError, ValueError):
        return False
