"""What these finders share: phrases that wait for a language, and the scales of their scores."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geodemog._labels.ages import ALL
from geodemog.language import Language
from geodemog.study.findings.finding import Finding
from geodemog.study.moves import Exchange, moves_of
from geodemog.study.selection import Selection

LEAST_EFFECTIVENESS = 0.1  # 55 migrants one way for 45 the other
# Finders pick the most striking of many comparisons, so two standard errors are not enough.
_DOUBTFUL, _SURE = 2.5, 4.5
_MATTERS = 0.02  # a net flow of this share of all migrants has its full size


@dataclass(frozen=True)
class Phrase:
    """A value that is written in the reader's language. The table of findings shows `plain`."""

    plain: str
    write: Callable[[Language], str]

    def __str__(self) -> str:
        return self.plain


class PhrasedFinding(Finding):
    """A finding with phrases among its values."""

    def headline(self, say: Language) -> str:
        return Finding.headline(self._written(say), say)

    def sentence(self, say: Language) -> str:
        return Finding.sentence(self._written(say), say)

    def _written(self, say: Language) -> Finding:
        values = {k: v.write(say) if isinstance(v, Phrase) else v for k, v in self.values.items()}
        return replace(self, values=values)


def aside(key: str, *, is_said: bool = True, **values: Any) -> Phrase:
    """A further sentence, with a space before it; or nothing."""
    if not is_said:
        return Phrase("", lambda _: "")
    plain = " ".join(f"{v:.10g}" if isinstance(v, float) else str(v) for v in values.values())
    return Phrase(plain, lambda say: " " + say(key, **values))


def during(study: Selection, period: str, *, is_lifetime: bool = False) -> Phrase:
    """Words such as " in 2016 (females)", to end a clause with."""
    is_date, sex = period[:1].isdigit() and not is_lifetime, study.sex

    def write(say: Language) -> str:
        words, in_brackets = [], []
        if is_date:
            words.append(say("format.in_period", when=say.period(period)))
        else:
            in_brackets.append(say.period(period))
        if sex != ALL:
            in_brackets.append(say.raw(f"sex.{sex}"))
        if rest := say.joined(in_brackets):
            words.append(say("format.aside", when=rest))
        return "".join(f" {part}" for part in words if part)

    return Phrase(period, write)


def in_period(
    study: Selection, kind: str, values: dict[str, Any], scores: tuple[float, ...], **fields: Any
) -> Finding:
    """A finding of the selected period. `scores` are its size, surprise and certainty."""
    when = during(study, study.period, is_lifetime=study.is_lifetime)
    size, surprise, certainty = (float(np.clip(score, 0, 1)) for score in scores)
    dates: dict[str, Any] = {"first": study.period, "last": study.period}
    return PhrasedFinding(
        kind, {"when": when, **values}, size, surprise, certainty, **dates | fields
    )


def certainty_at(errors_from_zero: float) -> float:
    """A score from 0 to 1, for a difference of so many standard errors."""
    return float(np.clip((errors_from_zero - _DOUBTFUL) / (_SURE - _DOUBTFUL), 0, 1))


def size_of(study: Selection, exchange: Exchange) -> float:
    """A net flow's share of all the regions' gains; less if those are themselves slight."""
    net = abs(exchange.net)
    share = min(1, net / max(moves_of(study).redistributed, 1))
    return share * min(1, net / (_MATTERS * study.migrants)) ** 2
