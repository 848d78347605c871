"""A region's story in words: for its own report, and packed for the page's script."""

import string
from collections import defaultdict
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geodemog.figures import captions
from geodemog.language import Language
from geodemog.study.findings.of_region import Remark, stories
from geodemog.study.selection import Selection

# Printable, and written in JSON and in a script element as they are.
DIGITS = "".join(sorted(set(map(chr, range(33, 127))) - set('"\\<>&')))
_OWN_NAME, _OTHER_NAME, _PHRASE = range(3)  # the gaps in a frame, as profile.js fills them


def _setting(study: Selection, say: Language) -> dict[str, str]:
    """The dates, sex and kind of flow, which are the same in every region's story."""

    def aside(text: str) -> str:
        return " " + say("format.aside", when=text) if text else ""

    people = study.inputs.population
    has_people = people is not None and study.sex in people.sexes
    marks = [say("figure.projected")] if study.inputs.is_projected else []
    return {
        "when": aside(captions.when(study, say) if study.inputs.migration else ""),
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


def packed(numbers: ArrayLike, width: int) -> str:
    """Write whole numbers from zero up as text, each in `width` of the `DIGITS`."""
    places = len(DIGITS) ** np.arange(width)[::-1]
    digits = np.asarray(numbers, np.int64)[:, None] // places % len(DIGITS)
    return np.frombuffer(DIGITS.encode(), np.uint8)[digits].tobytes().decode()


def width_for(largest: int) -> int:
    """How many of the `DIGITS` it takes to write every number up to `largest`."""
    return next(width for width in count(1) if len(DIGITS) ** width > largest)


class Phrases(dict[str, int]):
    """Texts, numbered as they are first looked up, so that the page holds each once."""

    def __missing__(self, text: str) -> int:
        self[text] = len(self)
        return self[text]


class PackedStories:
    """Every region's story, as frames of sentences and the numbers of what fills their gaps.

    Python writes every word and number, and the script only joins them, so that the page and a
    brief cannot differ.
    """

    def __init__(self, study: Selection, say: Language, phrases: Phrases) -> None:
        self._study, self._say, self._phrases = study, say, phrases
        self._setting = _setting(study, say)
        self.frames: list[list[str | int]] = []
        self._by_kind = defaultdict[str, list[Remark]](list)
        for story in stories(study).values():
            for remark in story:
                self._by_kind[remark.kind].append(remark)
        self._fillings = [self._add_frame(remarks) for remarks in self._by_kind.values()]

    def _add_frame(self, remarks: list[Remark]) -> list[list[int]]:
        """Add the frame for remarks of one kind, with what they all share written in.

        Returns, for each gap that is left, the number that fills it in each remark.
        """
        say, frame, fillings = self._say, list[str | int](), []
        for literal, name, spec, _ in string.Formatter().parse(say.raw(f"story.{remarks[0].kind}")):
            frame.append(literal)
            if name == "region":
                frame.append(_OWN_NAME)
            elif name in self._setting:
                frame.append(say.formatted(self._setting[name], ""))
            elif name and spec == "region":
                frame.append(_OTHER_NAME)
                codes = [remark.values[name] for remark in remarks]
                fillings.append(self._study.regions.index.get_indexer(codes).tolist())
            elif name and spec:
                values = _shortened([remark.values[name] for remark in remarks], spec)
                texts = {value: say.formatted(value, spec) for value in dict.fromkeys(values)}
                if len(texts) == 1:
                    frame.append(texts[values[0]])
                else:
                    frame.append(_PHRASE)
                    fillings.append([self._phrases[texts[value]] for value in values])
        self.frames.append(frame)
        return fillings

    def text(self, width: int) -> str:
        """All the stories as one text, with a space between regions.

        A sentence is one digit for its frame, then a number of `width` digits for each gap.
        """
        written = {}
        for at, (kind, fillings) in enumerate(zip(self._by_kind, self._fillings, strict=True)):
            digits, size = packed(np.transpose(fillings).ravel(), width), width * len(fillings)
            rows = range(len(self._by_kind[kind]))
            written[kind] = iter(
                [DIGITS[at] + digits[row * size : (row + 1) * size] for row in rows]
            )
        # Each kind's remarks come up in the order in which they were gathered.
        return " ".join(
            "".join([next(written[remark.kind]) for remark in story])
            for story in stories(self._study).values()
        )


def _shortened(values: list[Any], spec: str) -> list[Any]:
    """Round the values as `spec` will write them, so that far fewer different ones remain."""
    if spec.endswith("round"):
        return [float(f"{value:.3g}") for value in values]
    if spec[-1].isdigit():
        decimals = int(spec[-1])
        return [round(float(value), decimals) for value in values]
    return values
