"""One thing worth telling, with the numbers that it rests on and how much it deserves to lead."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from geodemog.language import Language


@dataclass(frozen=True)
class Finding:
    """Its words are the messages `finding.<kind>.headline` and `.sentence`, filled from `values`.

    Each of the three scores runs from 0 to 1:

    - `size`: how much of the country's people or of its migration it is about;
    - `surprise`: how far it departs from no change, or from an even spread;
    - `certainty`: how safe it is from chance, sampling error and changes of boundary.
    """

    kind: str
    values: Mapping[str, Any]
    size: float
    surprise: float
    certainty: float
    section: str  # of the report, which it may head
    table: str  # of the catalogue, in which its numbers can be looked up
    first: str = ""  # the first and the last date that it covers
    last: str = ""
    regions: tuple[str, ...] = ()  # the codes of those that it is about, the chief one first
    # Of findings that share a topic, such as "balance of KR-11", only the best is told.
    topics: tuple[str, ...] = ()
    figure: str = ""  # the figure that shows it
    figure_options: Mapping[str, Any] = field(default_factory=dict)
    table_options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def score(self) -> float:
        """A product, so that strength in one cannot make up for the lack of another."""
        return float((self.size * self.surprise) ** 0.5 * self.certainty)

    def headline(self, say: Language) -> str:
        """A short claim with no full stop, fit to head a page or a slide."""
        return _as_sentence(say(f"finding.{self.kind}.headline", **self.values))

    def sentence(self, say: Language) -> str:
        """What changed, for whom, by how much and when. It stands alone, without the headline."""
        return _as_sentence(say(f"finding.{self.kind}.sentence", **self.values))


def _as_sentence(text: str) -> str:
    return text[:1].upper() + text[1:]
