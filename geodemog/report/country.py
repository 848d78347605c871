"""The body of a country's report: which findings open it, and which sections follow."""

from functools import partial

from geodemog._feedback.errors import InputError, UnavailableError
from geodemog._feedback.progress import tracked
from geodemog._feedback.said import flag_aside, listed, said
from geodemog.joining.estimated import InputsWithEstimates
from geodemog.language import Language
from geodemog.report.body import Body, pictures_in, show_each_once
from geodemog.report.content import Block, Picture, Section, Story
from geodemog.report.sections import SECTIONS, estimated
from geodemog.study.findings import worth_telling
from geodemog.study.findings.finding import Finding
from geodemog.study.selection import Selection
from geodemog.study.tables import table

_MOST_FINDINGS = 5
_AMONG_KEY_NUMBERS = ("total", "distance")  # kinds of finding that the first screen has as numbers
_DATES_FOR_A_CHART = 5
# A brief has room for a few sections: those of its findings, then the first of these.
_FOR_A_BRIEF = ("balance", "indirect", "flows", "people", "outlook", "pyramid")
_MOST_IN_A_BRIEF = 4
_FUTURE = "future"  # a planner looks for it, so a brief has it besides the others
_MAIN_TABLES = ("balance", "indirect", "growth", "people")  # a brief ends with the first it has

# A report's figures so far, which all its sections share; see `Section.drawn`.
_Drawn = dict[str, list[Block]]


def body_of_country(study: Selection, say: Language, *, brief: bool) -> Body:
    """Tell the best findings first, and each of the others in its own section."""
    asked = study.inputs.settings.report.get("sections")
    findings = [f for f in worth_telling(study) if not asked or f.section in asked]
    drawn: _Drawn = {}
    stories = [
        Story(f.headline(say), f.sentence(say), partial(_picture_of, f, study, say, drawn))
        for f in findings
    ]
    told = list(zip(findings, stories, strict=True))
    on_first_screen = _on_first_screen(told)
    opening = [story for _, story in on_first_screen]
    sections = _filled_sections(study, say, findings, drawn, brief=brief)
    if not sections and isinstance(study.inputs, InputsWithEstimates):
        return Body([], [], [], None)  # the section on estimates is all that there is to show
    if not sections:
        raise UnavailableError(
            said("report_needs", flows=flag_aside("--flows"), population=flag_aside("--population"))
        )
    lead = _lead(sections, findings, stories)
    leading_story = stories[0] if stories and stories[0].picture is lead else None
    for section in sections:
        own = [(finding, story) for finding, story in told if finding.section == section.key]
        _add_heading(section, own, leading_story)
        if untold := [story.sentence for _, story in own if story not in opening]:
            section.lead.insert(0, " ".join(untold))
    show_each_once(sections, lead)
    sections = _finished(_shortened(sections) if brief else _with_indices(sections))
    news = [finding for finding, _ in on_first_screen if finding.kind not in _AMONG_KEY_NUMBERS]
    headline = stories[0].headline if news and news[0] is findings[0] else ""
    tells_mobility = any("mobility" in finding.topics for finding in news)
    return Body(sections, stories, opening, lead, headline, tells_mobility)


def check_section_names(study: Selection) -> None:
    """Raise InputError if study.toml names a section that we do not have."""
    if unknown := [key for key in _named_sections(study) if key not in SECTIONS]:
        offered = listed(SECTIONS, len(SECTIONS))
        raise InputError(said("no_section", section=unknown[0], sections=offered, table="[report]"))


def _named_sections(study: Selection) -> list[str]:
    """The sections that study.toml asks for, or has a paragraph for."""
    settings = study.inputs.settings.report
    with_text = (p["section"] for p in settings.get("paragraphs", []) if "section" in p)
    return [*settings.get("sections", []), *with_text]


def _on_first_screen(told: list[tuple[Finding, Story]]) -> list[tuple[Finding, Story]]:
    """The chief finding, and the next best that the key numbers do not already give."""
    others = [pair for pair in told[1:] if pair[0].kind not in _AMONG_KEY_NUMBERS]
    return [*told[:1], *others][:_MOST_FINDINGS]


def _filled_sections(
    study: Selection, say: Language, findings: list[Finding], drawn: _Drawn, *, brief: bool
) -> list[Section]:
    """Make the sections that the study allows. A brief stops making them once it is full.

    They come in the order that study.toml asks for. Without one, the chief finding's section is
    first, and the rest are as in `SECTIONS`.
    """
    asked = study.inputs.settings.report.get("sections")
    with_findings = [finding.section for finding in findings]
    is_limited = brief and not asked
    keys = [*with_findings[:_MOST_FINDINGS], *_FOR_A_BRIEF, *SECTIONS] if is_limited else SECTIONS
    never_cut = {*_named_sections(study), _FUTURE}
    made: dict[str, Section] = {}
    for key in tracked("Analysing", dict.fromkeys(asked or keys)):
        is_full = is_limited and len(made.keys() - {_FUTURE}) >= _MOST_IN_A_BRIEF
        if is_full and key not in never_cut:
            continue
        section = Section(key, study, say, drawn=drawn, is_brief=brief)
        with section.optional():
            SECTIONS[key](section)
        if key == _FUTURE:
            estimated.projected(section, SECTIONS[key])
        if section.lead or key in with_findings:
            made[key] = section
        elif asked:
            study.inputs.note("no_section", section=f"section.{key}", warning=True)
    order = dict.fromkeys(asked or [*with_findings[:1], *SECTIONS])
    return [made[key] for key in order if key in made]


def _picture_of(finding: Finding, study: Selection, say: Language, drawn: _Drawn) -> Picture | None:
    if not finding.figure:
        return None
    section = Section(finding.section, study, say, drawn=drawn)
    return next(pictures_in(section.figure(finding.figure, **finding.figure_options)), None)


def _lead(sections: list[Section], findings: list[Finding], stories: list[Story]) -> Picture | None:
    """Choose the first screen's figure.

    It is a map if possible, the chief finding's own first. But no map can show a long run of years.
    """
    own = stories[0].picture if stories else None
    if own and (own.is_map or _is_long_run(findings[0], sections[0].study)):
        return own
    pictures = [picture for section in sections for picture in pictures_in(section.lead)]
    preferred: list[Picture] = []
    # Of the maps, that of gains and losses tells most about any finding on migration.
    if findings and findings[0].section in ("flows", "structure", "distance"):
        preferred = [p for s in sections if s.key == "balance" for p in pictures_in(s.lead)]
    maps = (picture for picture in (*preferred, *pictures) if picture.is_map)
    return next(maps, own or next(iter(pictures), None))


def _is_long_run(finding: Finding, study: Selection) -> bool:
    return any(
        sum(finding.first <= date <= finding.last for date in dates) >= _DATES_FOR_A_CHART
        for dates in (study.periods, study.years)
    )


def _add_heading(
    section: Section, own: list[tuple[Finding, Story]], leading_story: Story | None
) -> None:
    """Head a section with the best of its `own` findings, and open it with that one's figure.

    The first screen has the headline, the sentence and the figure of `leading_story` already.
    """
    # How many moved in all says nothing of who gains, so it leaves that section's heading be.
    stories = [story for finding, story in own if finding.kind != "total" or not section.heading]
    best = next((story for story in stories if story is not leading_story), None)
    if best is None:
        section.heading = section.heading or section.name
        return
    section.heading = best.headline
    # A figure of its own comes before the section's text, which leads up to the usual figures.
    if best.picture and best.picture.caption not in [p.caption for p in pictures_in(section.lead)]:
        section.lead.insert(0, best.picture)


def _shortened(sections: list[Section]) -> list[Section]:
    """For a brief: leave each section one figure and no details, and end with the main table."""
    for section in sections:
        pictures = [at for at, block in enumerate(section.lead) if isinstance(block, Picture)]
        section.lead = [block for at, block in enumerate(section.lead) if at not in pictures[1:]]
        section.detail = []
    with_tables = [section for key in _MAIN_TABLES for section in sections if section.key == key]
    makers = [make for section in with_tables for make in section.unmade_listings]
    annex = Section("annex", sections[0].study, sections[0].say)
    if makers:
        annex.lead.append(makers[0]())
    return [*sections, annex]


def _with_indices(sections: list[Section]) -> list[Section]:
    """For the page: add the table of indices to the details of the balance, or of the first."""
    section = next((s for s in sections if s.key == "balance"), sections[0])
    with section.optional():
        indices = table(section.study, "indices")
        basis = "flows" if section.key == "balance" else ""
        formats = {"index": "index.", "value": "number", "meaning": "gloss."}
        glossed = indices.assign(meaning=indices["index"])
        section.add_detail_listing("indices", glossed, formats, basis)
    return sections


def _finished(sections: list[Section]) -> list[Section]:
    """Add the user's own paragraphs, and leave out the sections that are still empty."""
    for section in sections:
        paragraphs = section.study.inputs.settings.report.get("paragraphs", [])
        own = [p["text"] for p in paragraphs if p.get("section") == section.key]
        section.lead += map(section.say.own_text, own)
        if not section.lead:  # the first screen took it all
            section.lead, section.detail = section.detail[:1], section.detail[1:]
    return [section for section in sections if section.lead]
