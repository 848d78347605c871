"""Put a report together: its title, first screen, sections and notes."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from babel import Locale

from geodemog._feedback.errors import InputError, UnavailableError
from geodemog._feedback.progress import tracked
from geodemog._feedback.said import flag_aside, listed, said
from geodemog.figures import captions
from geodemog.figures.views import begin_views
from geodemog.geo import atlas
from geodemog.joining.estimated import InputsWithEstimates
from geodemog.language import Language
from geodemog.report.cautions import cautions_and_notes, study_notes
from geodemog.report.content import Block, Picture, Report, Section, Story
from geodemog.report.key_numbers import key_numbers
from geodemog.report.logo import Logo
from geodemog.report.profile import region_future, region_sections
from geodemog.report.sections import SECTIONS, estimated
from geodemog.report.sections.future import future_of_region
from geodemog.report.story import headline
from geodemog.study.findings import worth_telling
from geodemog.study.findings.finding import Finding
from geodemog.study.selection import Selection
from geodemog.study.tables import table

__all__ = [
    "alerts_and_notes",
    "compose",
    "is_every_region",
    "sources_of",
    "study_notes",
    "title_of",
]

_MOST_FINDINGS = 5
_AMONG_KEY_NUMBERS = ("total", "distance")  # kinds of finding that the first screen has as numbers
_DATES_FOR_A_CHART = 5
# A brief has room for a few sections: those of its findings, then the first of these.
_FOR_A_BRIEF, _MOST_IN_A_BRIEF = ("balance", "indirect", "flows", "people", "outlook", "pyramid"), 4
_BESIDES = "future"  # a planner looks for it, and it takes no other section's place
_BEFORE_ESTIMATES = ("standing", "balance", "flows", "indirect")
_MAIN_TABLES = ("balance", "indirect", "growth", "people")


@dataclass(frozen=True)
class _Body:
    """`opening` are the stories that the first screen tells."""

    sections: list[Section]
    stories: list[Story]
    opening: list[Story]
    lead: Picture | None
    headline: str = ""
    tells_mobility: bool = False


def is_every_region(study: Selection, region: str | None) -> bool:
    """Whether a map book is asked for. A region's code wins, so that none is out of reach."""
    return str(region).strip().lower() == "all" and region not in study.regions.index


def compose(
    study: Selection, say: Language, region: str | None = None, *, brief: bool = False
) -> Report:
    settings = study.inputs.settings.report
    if unknown := [key for key in _named_sections(study) if key not in SECTIONS]:
        raise InputError(
            said(
                "no_section",
                section=unknown[0],
                sections=listed(SECTIONS, len(SECTIONS)),
                table="[report]",
            )
        )
    code = study.inputs.find_region(region) if region else None
    if not brief:
        begin_views(study)
    title, when = title_of(study, say), captions.overall_when(study, say)
    if code:
        title, when = say.region(code), say.joined([title, when])
        body = _of_region(study, say, code)
    else:
        body = _of_country(study, say, brief=brief)
    sections, stories = _with_estimates(body.sections, study, say, code), body.stories
    numbers = key_numbers(study, say, code, with_intensity=not body.tells_mobility)
    paragraphs = settings.get("paragraphs", [])
    return Report(
        study,
        say,
        title,
        when,
        [story.sentence for story in body.opening],
        sections,
        *cautions_and_notes(study, say),  # last, as the analysis adds to them
        sources=sources_of(study, say),
        methods=[say(key) for s in sections if say.has(key := f"method.{s.wording or s.key}")],
        introduction=[say.own_text(p["text"]) for p in paragraphs if "section" not in p],
        organisation=say.own_text(settings.get("organisation", "")),
        logo=Logo.read(settings["logo"]) if "logo" in settings else None,
        region=code,
        headline=body.headline or title,
        key_numbers=numbers,
        lead=body.lead,
        stories=stories,
    )


def _with_estimates(
    sections: list[Section], study: Selection, say: Language, region: str | None
) -> list[Section]:
    """They come after the balances and before the future, and never on the first screen."""
    keys = [section.key for section in sections]
    balances = [at + 1 for at, key in enumerate(keys) if key in _BEFORE_ESTIMATES]
    at = max(balances, default=len(keys) - ("annex" in keys))
    return [*sections[:at], *estimated.estimated_flows(study, say, region), *sections[at:]]


def _named_sections(study: Selection) -> list[str]:
    settings = study.inputs.settings.report
    with_text = (p["section"] for p in settings.get("paragraphs", []) if "section" in p)
    return [*settings.get("sections", []), *with_text]


def _of_region(study: Selection, say: Language, code: str) -> _Body:
    every = [*region_sections(study, say, code), region_future(study, say, code)]
    estimated.projected(every[-1], partial(future_of_region, code=code))
    sections = [section for section in every if section.lead]
    if not sections:
        raise UnavailableError(said("no_figures", region=code))
    lead = next((p for section in sections for p in _pictures(section.lead) if p.is_map), None)
    texts = [text for section in every for text in section.findings]
    title = headline(study, say, code)
    stories = [Story(title, text, lambda: lead) for text in texts]
    _show_each_once(sections, lead)
    return _Body([section for section in sections if section.lead], stories, stories, lead, title)


def _of_country(study: Selection, say: Language, *, brief: bool) -> _Body:
    settings = study.inputs.settings.report
    asked = settings.get("sections")
    findings = [f for f in worth_telling(study) if not asked or f.section in asked]
    easel = Section("findings", study, say)
    stories = [
        Story(finding.headline(say), finding.sentence(say), partial(_picture_of, finding, easel))
        for finding in findings
    ]
    ranks = [at for at, f in enumerate(findings) if not at or f.kind not in _AMONG_KEY_NUMBERS]
    opening = [stories[at] for at in ranks[:_MOST_FINDINGS]]
    tells_mobility = any(
        "mobility" in findings[at].topics and findings[at].kind not in _AMONG_KEY_NUMBERS
        for at in ranks[:_MOST_FINDINGS]
    )
    sections = _sections(easel, findings, brief=brief)
    if not sections and isinstance(study.inputs, InputsWithEstimates):
        return _Body([], [], [], None)  # their section is all that there is to show
    if not sections:
        raise UnavailableError(
            said("report_needs", flows=flag_aside("--flows"), population=flag_aside("--population"))
        )
    lead = _lead(sections, findings, stories)
    for section in sections:
        own = [at for at, finding in enumerate(findings) if finding.section == section.key]
        # How many moved in all says nothing of who gains, so it leaves that section's heading be.
        heads = [stories[at] for at in own if findings[at].kind != "total" or not section.heading]
        if heads and heads[0] is stories[0] and stories[0].picture is lead:
            del heads[0]  # the first screen has its headline, its sentence and its figure
        _head(section, next(iter(heads), None))
        untold = [stories[at].sentence for at in own if stories[at] not in opening]
        section.lead[:0] = [" ".join(untold)] if untold else []
    _show_each_once(sections, lead)
    sections = _shortened(sections) if brief else _with_indices(sections)
    for section in sections:
        own_text = (p for p in settings.get("paragraphs", []) if p.get("section") == section.key)
        section.lead += [say.own_text(paragraph["text"]) for paragraph in own_text]
    sections = [section for section in sections if section.lead or section.detail]
    for section in sections:
        if not section.lead:  # the first screen took it all
            section.lead, section.detail = section.detail[:1], section.detail[1:]
    has_news = findings and findings[0].kind not in _AMONG_KEY_NUMBERS
    headline = stories[0].headline if has_news else ""
    return _Body(sections, stories, opening, lead, headline, tells_mobility)


def _sections(easel: Section, findings: list[Finding], *, brief: bool) -> list[Section]:
    """In the order asked for; or that of the chief finding first, and the rest as in `SECTIONS`."""
    study = easel.study
    asked, named = study.inputs.settings.report.get("sections"), _named_sections(study)
    with_findings = [finding.section for finding in findings]
    is_limited = brief and not asked
    keys = [*with_findings[:_MOST_FINDINGS], *_FOR_A_BRIEF, *SECTIONS] if is_limited else SECTIONS
    made: dict[str, Section] = {}
    for key in tracked("Analysing", dict.fromkeys(asked or keys)):
        if (
            is_limited
            and len(made.keys() - {_BESIDES}) >= _MOST_IN_A_BRIEF
            and key not in (*named, _BESIDES)
        ):
            continue
        section = Section(key, study, easel.say, drawn=easel.drawn, is_brief=brief)
        with section.optional():
            SECTIONS[key](section)
        if key == _BESIDES:
            estimated.projected(section, SECTIONS[key])
        if section.lead or key in with_findings:
            made[key] = section
        elif asked:
            study.inputs.note("no_section", section=f"section.{key}", warning=True)
    order = dict.fromkeys(asked or [*with_findings[:1], *SECTIONS])
    return [made[key] for key in order if key in made]


def _picture_of(finding: Finding, easel: Section) -> Picture | None:
    if not finding.figure:
        return None
    section = Section(finding.section, easel.study, easel.say, drawn=easel.drawn)
    return next(_pictures(section.figure(finding.figure, **finding.figure_options)), None)


def _pictures(blocks: list[Block]) -> Iterator[Picture]:
    return (block for block in blocks if isinstance(block, Picture))


def _lead(sections: list[Section], findings: list[Finding], stories: list[Story]) -> Picture | None:
    """A map, the chief finding's own if it has one. But no map can show a long run of years."""
    own = stories[0].picture if stories else None
    if own and (own.is_map or _is_long_run(findings[0], sections[0].study)):
        return own
    pictures = [picture for section in sections for picture in _pictures(section.lead)]
    # Of the maps, that of gains and losses tells most about any finding on migration.
    is_of_flows = findings and findings[0].section in ("flows", "structure", "distance")
    balance = (s.lead for s in sections if is_of_flows and s.key == "balance")
    maps = (p for p in (*_pictures(next(balance, [])), *pictures) if p.is_map)
    return next(maps, own or next(iter(pictures), None))


def _is_long_run(finding: Finding, study: Selection) -> bool:
    return any(
        sum(finding.first <= date <= finding.last for date in dates) >= _DATES_FOR_A_CHART
        for dates in (study.periods, study.years)
    )


def _head(section: Section, best: Story | None) -> None:
    section.heading = best.headline if best else section.heading or section.name
    picture = best.picture if best else None
    # A figure of its own comes before the section's text, which leads up to the usual figures.
    if picture and picture.caption not in [p.caption for p in _pictures(section.lead)]:
        section.lead.insert(0, picture)


def _show_each_once(sections: list[Section], lead: Picture | None) -> None:
    """A figure stays where a reader first meets it without opening the details."""
    shown = {lead.caption} if lead else set()

    def is_new(block: Block) -> bool:
        if not isinstance(block, Picture):
            return True
        was_shown = block.caption in shown
        shown.add(block.caption)
        return not was_shown

    for section in sections:
        section.lead = list(filter(is_new, section.lead))
    for section in sections:
        section.detail = list(filter(is_new, section.detail))


def _shortened(sections: list[Section]) -> list[Section]:
    """Each section with one figure and no details; then the main table."""
    tabled = [section for key in _MAIN_TABLES for section in sections if section.key == key]
    makers = [make for section in tabled for make in section.unmade_listings]
    annex = Section("annex", sections[0].study, sections[0].say)
    if makers:
        annex.lead.append(makers[0]())
    for section in sections:
        pictures = [at for at, block in enumerate(section.lead) if isinstance(block, Picture)]
        section.lead = [block for at, block in enumerate(section.lead) if at not in pictures[1:]]
        section.detail = []
    return [*sections, annex]


def sources_of(study: Selection, say: Language) -> list[str]:
    return [
        say("report.source", role=f"role.{role}", source=credit)
        for role in study.inputs.settings.inputs
        if (credit := captions.source_of(study, say, role))
    ]


def title_of(study: Selection, say: Language) -> str:
    if given := study.inputs.settings.report.get("title"):
        return say.own_text(given)
    subject = say("report.migration" if study.inputs.migration else "report.population")
    geography = study.inputs.geography
    if not geography or not geography.country:
        return subject[:1].upper() + subject[1:]
    country = atlas.countries()[geography.country]
    name = Locale.parse(say.code).territories.get(country.alpha2, country.name)
    return say("report.title", country=name, subject=subject)


def _with_indices(sections: list[Section]) -> list[Section]:
    section = next((s for s in sections if s.key == "balance"), sections[0])
    with section.optional():
        indices = table(section.study, "indices")
        basis = "flows" if section.key == "balance" else ""
        formats = {"index": "index.", "value": "number", "meaning": "gloss."}
        glossed = indices.assign(meaning=indices["index"])
        section.detail.append(section.listing("indices", glossed, formats, basis))
    return sections


def alerts_and_notes(study: Selection, say: Language) -> tuple[list[str], list[str]]:
    """The cautions, and all the reader's notes with the cautions among them."""
    cautions, notes = cautions_and_notes(study, say)
    return cautions, [*cautions, *notes]
