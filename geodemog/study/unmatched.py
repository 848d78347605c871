"""Tell the user which labels match no region, with lines ready to paste."""

import shlex

import numpy as np

from geodemog.geo import atlas
from geodemog.geo.names import Gazetteer
from geodemog.study.labels import UNMATCHED, Join

MOST_LISTED = 200
_WORTH_SUGGESTING = 50


def toml_text(text: str) -> str:
    def escaped(char: str) -> str:
        if char < " " or char == "\x7f":
            return f"\\u{ord(char):04x}"
        return f"\\{char}" if char in '\\"' else char

    return f'"{"".join(map(escaped, text))}"'


def _shell_text(text: str) -> str:
    """Double quotes work in every shell, Windows too, unless the text holds their specials."""
    return shlex.quote(text) if set(text) & set('"$`\\!') else f'"{text}"'


def nearest(label: str, gazetteer: Gazetteer) -> str:
    found = gazetteer.suggest(label)
    return ", ".join(name if name == code else f"{name} ({code})" for code, name, _ in found)


def likely_code(label: str, gazetteer: Gazetteer) -> str | None:
    """A code worth offering. A number that is nearly another is no more likely to be it."""
    found = [] if label.isdigit() else gazetteer.suggest(label, 1)
    return found[0][0] if found and found[0][2] >= _WORTH_SUGGESTING else None


def unmatched_message(
    join: Join, gazetteer: Gazetteer, country: str | None, *, has_boundaries: bool
) -> str:
    records, labels = join.records, join.labelled(UNMATCHED)
    name = records.account.source.name
    if not labels:
        return f"{name}: none of its labels is a region. Check the column of regions."
    lines = [f"{name}: {len(labels):,} of {len(join.matches):,} labels match no region."]
    if not has_boundaries:
        lines[0] += " Without boundaries, the regions are those that the first table lists."
    elif len(labels) > len(join.matches) / 2:
        other = atlas.likeliest_country(labels)
        if other and other != country:
            title = atlas.countries()[other].name
            lines.append(f"  They look like regions of {title}: try --boundaries {other}.")
        else:
            lines.append("  The boundaries may be of another country, or of another level.")
    for label in sorted(labels, key=lambda label: -join.people[label])[:MOST_LISTED]:
        axis = next(a for a in records.axes if (records.frame[a] == label).any())
        rows = records.frame.index[np.asarray(records.frame[axis] == label)]
        place = records.place(int(rows[0]), axis).removeprefix(f"{name}, ")
        lines.append(f"  '{label}' ({join.people[label]:,.0f} people; {place})")
        if label and not label.isdigit():
            lines.append(f"      nearest: {nearest(label, gazetteer)}")
        if label and (code := likely_code(label, gazetteer)):
            lines.append(
                f"      if the first: --name {_shell_text(f'{label}={code}')}"
                f"   or under [names]: {toml_text(label)} = {toml_text(code)}"
            )
    if len(labels) > MOST_LISTED:
        lines.append(f"  and {len(labels) - MOST_LISTED:,} more; `geodemog check` lists all.")
    lines.append(
        "  Say what each is with --name LABEL=CODE (LABEL=elsewhere keeps its moves in the other "
        "regions' totals; LABEL=abroad sets them aside), or leave them out with --drop-unmatched."
    )
    return "\n".join(lines)
