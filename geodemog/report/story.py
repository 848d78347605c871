"""A region's story in words: for its own report, and packed for the page's script."""

import string
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from geodemog.figures import captions
from geodemog.language import Language
from geodemog.study.findings.of_region import Remark, stories
from geodemog.study.selection import Selection

# Printable, and written in JSON and in a script element as they are.
DIGITS = "".join(sorted(set(map(chr, range(33, 127))) - set('"\\<>&')))


def _setting(study: Selection, say: Language) -> dict[str, str]:
    """The dates, sex and kind of flow, which are the same in every region's story."""

    def aside(text: str) -> str:
        return text and " " + say("format.aside", when=text)

    people = study.inputs.population
    has_people = people is not None and study.sex in people.sexes
    marks = [say("figure.projected")] * study.inputs.is_projected
    return {
        "when": aside(captions.when(study, say) if study.inputs.flows else ""),
        "year": aside(captions.when(study, say, "population") if has_people else ""),
        "sex": aside(captions.sex(study, say)),
        "kind": aside(say.joined([*marks, captions.sex(study, say)])),
        "units": say.units,
    }


def sentences(study: Selection, say: Language, code: str) -> list[str]:
    setting = _setting(study, say)
    return [
        say(f"story.{remark.kind}", region=code, **setting, **remark.values)
        for remark in stories(study)[code]
    ]


def headline(study: Selection, say: Language, code: str) -> str:
    """The most notable thing about a region; its name, if nothing is."""
    for remark in stories(study)[code][:1]:
        if say.has(key := f"story.headline.{remark.kind}"):
            return say(key, region=code, **_setting(study, say), **remark.values)
    return say.region(code)


def packed(numbers: Iterable[int], width: int) -> str:
    """Whole numbers from zero, each as `width` of the `DIGITS`."""
    places = len(DIGITS) ** np.arange(width)[::-1]
    digits = np.fromiter(numbers, np.int64)[:, None] // places % len(DIGITS)
    return np.frombuffer(DIGITS.encode(), np.uint8)[digits].tobytes().decode()


class Phrases:
    """Texts by number, so that the page holds each once. The regions' names come first.

    Python writes every word and number, and the script only joins them, so that the page and a
    brief cannot differ.
    """

    def __init__(self, study: Selection, say: Language) -> None:
        self.names = len(study.regions)
        self.texts: list[str | list[str | int]] = []
        self._numbers = {say.region(code): at for at, code in enumerate(study.regions.index)}

    def number(self, text: str) -> int:
        if text not in self._numbers:
            self._numbers[text] = self.add(text)
        return self._numbers[text]

    def add(self, phrase: str | list[str | int]) -> int:
        self.texts.append(phrase)
        return self.names + len(self.texts) - 1

    @property
    def width(self) -> int:
        """The digits that any phrase's number, or any rank, needs."""
        return next(w for w in range(1, 9) if len(DIGITS) ** w > self.names + len(self.texts))


_OWN_NAME, _NEXT_PHRASE = 0, 1  # the gaps in a sentence's frame, as profile.js fills them


def numbered_stories(study: Selection, say: Language, phrases: Phrases) -> list[list[int]]:
    """For each region: a sentence's frame, the phrases for its gaps, the next frame, and so on."""
    by_kind = defaultdict[str, list[Remark]](list)
    for story in stories(study).values():
        for remark in story:
            by_kind[remark.kind].append(remark)
    setting = _setting(study, say)
    # Each kind's remarks are taken below in the order in which they were gathered.
    numbered = {kind: iter(_numbered(own, setting, say, phrases)) for kind, own in by_kind.items()}
    return [
        [number for remark in story for number in next(numbered[remark.kind])]
        for story in stories(study).values()
    ]


def _numbered(
    remarks: list[Remark], setting: dict[str, str], say: Language, phrases: Phrases
) -> list[tuple[int, ...]]:
    """Remarks of one kind. What they all share is written into their frame."""
    frame: list[str | int] = []
    gaps = []
    for literal, name, spec, _ in string.Formatter().parse(say.raw(f"story.{remarks[0].kind}")):
        frame.append(literal)
        if name == "region":
            frame.append(_OWN_NAME)
        elif name in setting:
            frame.append(say._format(setting[name], ""))
        elif name:
            values = [_shortened(remark.values[name], spec or "") for remark in remarks]
            texts = {value: say._format(value, spec or "") for value in dict.fromkeys(values)}
            if len(texts) == 1:
                frame.append(texts[values[0]])
            else:
                frame.append(_NEXT_PHRASE)
                gaps.append([phrases.number(texts[value]) for value in values])
    return list(zip([phrases.add(frame)] * len(remarks), *gaps, strict=True))


def _shortened(value: Any, spec: str) -> Any:
    """Rounded as it will be written, so that far fewer numbers need writing."""
    if spec.endswith("round"):
        return float(f"{value:.3g}")
    return round(float(value), int(spec[-1])) if spec[-1:].isdigit() else value
