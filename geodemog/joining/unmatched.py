"""Tell the user which labels match no region, with lines ready to paste."""

from collections import Counter
from collections.abc import Collection

import numpy as np

from geodemog._feedback.said import flags_only, joined, listed, said
from geodemog._storage.toml import toml_text
from geodemog.geo import atlas
from geodemog.geo.generic_words import without_kind
from geodemog.geo.names import Gazetteer, bare_name
from geodemog.joining.labels import UNMATCHED, Join
from geodemog.reading.questions import shell_text
from geodemog.reading.records import Place, Records
from geodemog.vocabulary.text import words

_MOST_LISTED = 40
_MOST_SUGGESTED = 500  # labels, those with the most people
_CLOSE = 80  # out of 100


def nearest(label: str, gazetteer: Gazetteer) -> str:
    """The regions with the names most like a label, listed for a message."""
    found = gazetteer.suggest(label)
    return listed(name if name == code else f"{name} ({code})" for code, name, _ in found)


def likely_code(
    label: str, gazetteer: Gazetteer, taken: Collection[str], *, strictly: bool = False
) -> str | None:
    """The region that a label is close to, unless another label is that region already.

    Close is nearly the same letters or, unless `strictly`, one name with a word or two more.
    """
    if len(label) < 3 or sum(map(str.isdecimal, label)) > len(label) / 2:
        return None  # a code that is nearly another is no more likely to be it
    own = set(words(without_kind(bare_name(label))))
    found = gazetteer.suggest(label, 5)
    for code, name, score in found:
        other = set(words(without_kind(name)))
        is_within = bool(own and other) and (own < other or other < own) and len(own ^ other) < 3
        is_within = is_within and "and" not in own ^ other  # that makes it a larger unit
        if (score >= _CLOSE or (is_within and not strictly)) and code not in taken:
            return code
    return None


def suggest_regions(
    join: Join, by_axis: dict[str, list[str]], places: dict[str, Place], gazetteer: Gazetteer
) -> None:
    """Suggest a region for each unmatched label that is close to one which its axis lacks."""
    by_size = sorted(join.labelled(UNMATCHED), key=lambda label: -join.people[label])
    unmatched = set(by_size[:_MOST_SUGGESTED])
    for labels in by_axis.values():
        taken = {join.matches[label].code for label in labels}
        for label in (label for label in labels if label in unmatched):
            for name in (places[label].name, *(text for _, text in places[label].beside)):
                if code := likely_code(name, gazetteer, taken):
                    join.suggestions.setdefault(label, code)
                    break
    if len(by_axis) == 1:  # two labels cannot both be right
        offered = Counter(join.suggestions.values())
        join.suggestions = {x: code for x, code in join.suggestions.items() if offered[code] == 1}


def unmatched_message(
    join: Join, records: Records, gazetteer: Gazetteer, country: str | None, has_boundaries: bool
) -> str:
    """The fault that lists the unmatched labels, the largest first, with what to do about them."""
    labels, name = join.labelled(UNMATCHED), join.source.name
    if not labels:
        return said("no_label_is_a_region", name=name)
    lines: list[str] = [
        said("labels_unmatched", name=name, unmatched=len(labels), labels=len(join.matches))
    ]
    if not has_boundaries:
        lines[0] = joined([lines[0], said("without_boundaries")])
    elif len(labels) > len(join.matches) / 2:
        lines.append(_about_the_boundaries(labels, country))
    for label in sorted(labels, key=lambda label: -join.people[label])[:_MOST_LISTED]:
        axis = next(a for a in records.axes if (records.frame[a] == label).any())
        first = records.frame.index[np.asarray(records.frame[axis] == label)][0]
        place = records.place_in_file(int(first), axis)
        lines.append(said("unmatched_label", label=label, people=join.people[label], place=place))
        if code := join.suggestions.get(label):
            # Without boundaries, a region's name is only the spelling that came first.
            is_spelling = not has_boundaries and not any(map(str.isdecimal, code))
            lines.append(
                _how_to_keep_either(label, code)
                if is_spelling
                else _how_to_accept(label, code, gazetteer)
            )
    if len(labels) > _MOST_LISTED:
        lines.append(
            said("more_labels", more=len(labels) - _MOST_LISTED)
            + flags_only(said("check_lists_all", command="`geodemog check`"))
            + "."
        )
    if join.codes:
        lines.append(
            said(
                "say_what_each_is",
                flag="--name LABEL=CODE",
                total="LABEL=total",
                elsewhere="LABEL=elsewhere",
                abroad="LABEL=abroad",
                drop="--drop-unmatched",
            )
        )
    return joined(lines, "\n")


def _how_to_accept(label: str, code: str, gazetteer: Gazetteer) -> str:
    """The flag, and the line of study.toml, that take a suggestion."""
    region = (gazetteer.names.get(code) or [code])[0]
    advice = said(
        "if_it_is",
        region=region if region == code else f"{region} ({code})",
        flag=f"--name {_quoted(f'{label}={code}')}",
        table="[names]",
        line=f"{toml_text(label)} = {toml_text(code)}",
    )
    return flags_only("      " + advice)


def _how_to_keep_either(label: str, other: str) -> str:
    """The flags, and the lines of study.toml, that make one region of two spellings."""
    ways = [
        said(
            "to_keep_spelling",
            kept=kept,
            flag=f"--name {_quoted(f'{dropped}={kept}')}",
            table="[names]",
            line=f"{toml_text(dropped)} = {toml_text(kept)}",
        )
        for kept, dropped in ((label, other), (other, label))
    ]
    lines = [said("two_spellings", other=other), *ways]
    return flags_only(joined(("      " + line for line in lines), "\n"))


def _quoted(text: str) -> str:
    written = shell_text(text)
    return f'"{text}"' if written == text else written


def _about_the_boundaries(labels: list[str], country: str | None) -> str:
    """Where most labels match nothing, the boundaries are of another country or level."""
    other = atlas.likeliest_country(labels)
    if other and other != country:
        title = atlas.countries()[other].name
        return (
            said("regions_of_country", country=title)
            + flags_only(said("try", flag=f"--boundaries {other}"))
            + "."
        )
    return said("boundaries_of_another_level", flag="--boundaries")
