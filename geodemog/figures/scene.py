"""A figure as plain shapes and text, in CSS pixels (96 an inch) from the top left.

One scene serves the page, SVG, PNG, PDF and Word, so all of them show the same thing.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

INK, MUTED, RULE, GRID, LAND, WHITE = (
    "#1b2630",
    "#56626d",
    "#aab3bb",
    "#e3e7ea",
    "#e9ecee",
    "#ffffff",
)
BLUE, ORANGE, DARK_BLUE, PALE_BLUE = "#2a6ea6", "#c8601a", "#123f66", "#bcd6ea"
# Paul Tol's muted colours, which stay apart under the common kinds of colour blindness.
CATEGORIES = (
    *("#332288", "#cc6677", "#44aa99", "#ddaa33", "#882255"),
    *("#66aadd", "#117733", "#aa4499", "#999933"),
)
PAGE_WIDTH, COLUMN_WIDTH = 640.0, 330.0


@dataclass(frozen=True, slots=True)
class Shape:
    """`path` is SVG path data with M, L, H, V, Q, C and Z, and the relative l, c and s, only."""

    path: str
    fill: str | None = None
    stroke: str | None = None
    width: float = 1.0
    opacity: float = 1.0
    dashed: bool = False
    hint: str = ""


@dataclass(frozen=True, slots=True)
class Text:
    """`y` is the middle of the line. `align` is left, centre or right, in every language."""

    x: float
    y: float
    text: str
    size: float = 11.0
    align: str = "left"
    colour: str = INK
    bold: bool = False
    halo: bool = False
    angle: float = 0.0

    @property
    def halo_colour(self) -> str:
        return INK if self.colour == WHITE else WHITE

    @property
    def baseline(self) -> float:
        return self.y + 0.34 * self.size


@dataclass(frozen=True, slots=True)
class Paint:
    """A fill. The texture, "hatch" or "dots", keeps classes apart in greyscale."""

    colour: str
    texture: str = ""


@dataclass(frozen=True, slots=True)
class Areas:
    """Outlines, each with a paint or None. `shared` ones are the map's, which a page holds once."""

    paths: Sequence[str]
    paints: Sequence[Paint | None]
    stroke: str = WHITE
    width: float = 0.6
    shared: bool = False
    hints: Callable[[int], str] | None = None  # by position, and only if a page asks
    are_patches: bool = False  # the regions' inhabited land, which a page may hold once too

    def by_paint(self) -> dict[Paint, list[int]]:
        groups: dict[Paint, list[int]] = {}
        for at, paint in enumerate(self.paints):
            if paint and self.paths[at]:
                groups.setdefault(paint, []).append(at)
        return groups


@dataclass(frozen=True, slots=True)
class Group:
    """Items scaled, then moved by (x, y). `clip` is a box in the units outside the group."""

    items: Sequence["Item"]
    x: float = 0.0
    y: float = 0.0
    scale: float = 1.0
    clip: tuple[float, float, float, float] | None = None


@dataclass(frozen=True, slots=True)
class Bitmap:
    """A PNG or JPEG, such as a logo."""

    content: bytes
    x: float
    y: float
    width: float
    height: float


Item = Shape | Text | Areas | Group | Bitmap


@dataclass
class Panel:
    items: list[Item] = field(default_factory=list)
    height: float = 0.0

    def below(self, other: "Panel", gap: float = 0.0) -> "Panel":
        """Add another panel under this one."""
        if other.items:
            top = self.height + (gap if self.height else 0)
            self.items.append(Group(other.items, y=top))
            self.height = top + other.height
        return self


@dataclass(frozen=True)
class Scene:
    items: Sequence[Item]
    width: float
    height: float
    rtl: bool
    description: str = ""


def coordinates(*values: float) -> str:
    """To a tenth of a pixel. One format for them all, as a page has some 100,000."""
    return ("%.1f " * len(values) % values).replace(".0 ", " ")[:-1]


def line(*points: tuple[float, float]) -> str:
    return "M" + "L".join(coordinates(x, y) for x, y in points)


def box(x: float, y: float, width: float, height: float) -> str:
    left, top, right, bottom = coordinates(x, y, x + width, y + height).split()
    return f"M{left} {top}H{right}V{bottom}H{left}Z"


def circle(x: float, y: float, r: float) -> str:
    r = round(float(r), 1)
    return f"M{coordinates(x - r, y)}{_round_from_the_left(r)}"


@lru_cache(maxsize=1024)
def _round_from_the_left(r: float) -> str:
    """As steps, which are short and the same for all circles of a size."""
    curves: list[tuple[float, ...]]
    if r < 3:  # two curves are round enough for a dot, in half the bytes
        k = 4 * r / 3
        curves = [(0, -k, 2 * r, -k, 2 * r, 0), (-2 * r, k, -2 * r, 0)]
    else:
        k = round(0.5523 * r, 1)
        curves = [
            (0, -k, r - k, -r, r, -r),
            (r, r - k, r, r),
            (k - r, r, -r, r),
            (-r, k - r, -r, -r),
        ]
    return "c" + "s".join(coordinates(*curve) for curve in curves).replace(" -", "-") + "Z"
