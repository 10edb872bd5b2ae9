"""The SVG shapes and colours that both kinds of tree are drawn with."""

from dataclasses import dataclass, field
from enum import StrEnum
from html import escape

from rich.cells import cell_len


class Colour(StrEnum):
    INK = "#1f2937"
    MUTED = "#667085"
    LINE = "#8d99ab"
    ACCENT = "#1d5fb8"
    WRONG = "#d0242f"
    GOLD = "#13794a"


_TINTS = {Colour.ACCENT: "#eaf2fd", Colour.WRONG: "#fdecec", Colour.GOLD: "#e6f6ed"}

WORD_SIZE, LABEL_SIZE = 16, 12
_PILL_HEIGHT = 18


def text_width(text: str, size: int) -> float:
    """Guess a text's width generously, since the reader's browser chooses the font."""
    return size * sum(map(_ems, text))


def _ems(character: str) -> float:
    if character in "iljtfr.,:;'!|()[] ":
        return 0.4
    if character in "mwMW@%&…—" or (not character.isascii() and cell_len(character) == 2):
        return 1.05
    if character.isascii():
        return 0.75 if character.isupper() or character in "<>=+#~^" else 0.64
    return 0.78 * cell_len(character)


def pill_width(text: str) -> float:
    return text_width(text, LABEL_SIZE) + 12


@dataclass
class Canvas:
    """Shapes round the baseline of a row of words, which is at y = 0. Text goes over lines."""

    width: float = 0
    top: float = -WORD_SIZE
    bottom: float = 6
    _lines: list[str] = field(default_factory=list)
    _texts: list[str] = field(default_factory=list)

    def text(self, x: float, y: float, text: str, size: int, colour: str) -> None:
        if text:
            self.top, self.bottom = min(self.top, y - size - 2), max(self.bottom, y + size / 2)
            place = f'x="{x:.0f}" y="{y:.0f}" font-size="{size}"'
            self._texts.append(f'<text {place} fill="{colour}">{escape(text)}</text>')

    def pill(self, x: float, y: float, text: str, colour: Colour) -> float:
        """Draw a label on a tinted ground, centred on a point, and give its top."""
        width, top = pill_width(text), y - _PILL_HEIGHT / 2
        if text:
            self._texts.append(
                f'<rect x="{x - width / 2:.0f}" y="{top:.0f}" width="{width:.0f}" '
                f'height="{_PILL_HEIGHT}" rx="{_PILL_HEIGHT // 2}" fill="{_TINTS[colour]}"/>'
            )
            self.text(x, y + 4, text, LABEL_SIZE, colour)
        return top

    def line(self, points: list[tuple[float, float]], colour: str) -> None:
        """Upright and level strokes through the points, with round corners. Gold is dashed."""
        heights = [y for _, y in points]
        self.top, self.bottom = min(self.top, *heights), max(self.bottom, *heights)
        steps = [f"M{_point(points[0])}"]
        for before, corner, after in zip(points, points[1:], points[2:], strict=False):
            enter, leave = _towards(corner, before), _towards(corner, after)
            steps.append(f"L{_point(enter)}Q{_point(corner)} {_point(leave)}")
        path = f"{''.join(steps)}L{_point(points[-1])}"
        dashes = ' stroke-dasharray="4 3"' if colour == Colour.GOLD else ""
        self._lines.append(f'<path d="{path}" fill="none" stroke="{colour}"{dashes}/>')

    def arrowhead(self, x: float, y: float, rise: float, colour: str) -> None:
        """A tip at the point, with its base `rise` lower down."""
        self._lines.append(f'<path d="M{_point((x, y))}l-3.5 {rise}h7z" fill="{colour}"/>')

    def group(self, left: float, baseline: float, title: str) -> str:
        shapes = "\n".join([f"<title>{escape(title)}</title>", *self._lines, *self._texts])
        return f'<g transform="translate({_point((left, baseline))})">\n{shapes}\n</g>\n'


def _point(point: tuple[float, float]) -> str:
    return f"{point[0]:.0f} {point[1]:.0f}"


def _towards(corner: tuple[float, float], end: tuple[float, float]) -> tuple[float, float]:
    """Where the curve of a corner meets the stroke that leads to `end`."""
    across, down = end[0] - corner[0], end[1] - corner[1]
    share = min(0.5, 9 / (abs(across) + abs(down) or 1))
    return corner[0] + share * across, corner[1] + share * down
