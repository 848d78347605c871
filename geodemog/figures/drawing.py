"""A figure's words and its picture, put together at any width."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from geodemog.figures.draw.legends import paragraph
from geodemog.figures.scene import MUTED, Group, Panel, Scene
from geodemog.language import Language

MARGIN = 6.0


@dataclass(frozen=True)
class Drawing:
    """The subtitle gives units and period; `body` draws the picture at a width."""

    title: str
    subtitle: str
    body: Callable[[float], Panel]
    source: str
    note: str = ""

    def retitled(self, title: str | None, subtitle: str | None) -> "Drawing":
        """With the user's words, where there are any, in place of ours."""
        return replace(
            self,
            title=self.title if title is None else " ".join(str(title).split()),
            subtitle=self.subtitle if subtitle is None else " ".join(str(subtitle).split()),
        )

    def scene(self, width: float, say: Language, *, words: bool = True) -> Scene:
        inner = width - 2 * MARGIN
        panel = Panel()
        if words:
            panel.below(paragraph(self.title, inner, say, size=15, bold=True))
            panel.below(paragraph(self.subtitle, inner, say, size=12, colour=MUTED), 1)
        panel.below(self.body(inner), 10)
        if words:
            panel.below(paragraph(self.note, inner, say, size=10, colour=MUTED), 8)
            panel.below(
                paragraph(self.source, inner, say, size=10, colour=MUTED), 2 if self.note else 8
            )
        items = [Group(panel.items, MARGIN, MARGIN)]
        return Scene(
            items,
            width,
            round(panel.height + 2 * MARGIN),
            say.rtl,
            f"{self.title}. {self.subtitle}",
        )
