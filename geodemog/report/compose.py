"""Put a report together: its title, first screen, sections and notes."""

from functools import partial

from babel import Locale

from geodemog._feedback.errors import UnavailableError
from geodemog._feedback.said import said
from geodemog.figures import captions
from geodemog.figures.views import begin_views
from geodemog.geo import atlas
from geodemog.language import Language
from geodemog.report.body import Body, pictures_in, show_each_once
from geodemog.report.cautions import cautions_and_notes
from geodemog.report.content import Report, Section, Story
from geodemog.report.country import body_of_country, check_section_names
from geodemog.report.key_numbers import key_numbers
from geodemog.report.logo import Logo
from geodemog.report.profile import region_future, region_sections
from geodemog.report.sections import estimated
from geodemog.report.sections.future import future_of_region
from geodemog.report.story import headline
from geodemog.study.selection import Selection

_BEFORE_ESTIMATES = ("standing", "balance", "flows", "indirect")


def is_every_region(study: Selection, region: str | None) -> bool:
    """Whether a map book is asked for. A region's code wins, so that none is out of reach."""
    return str(region).strip().lower() == "all" and region not in study.regions.index


def compose(
    study: Selection, say: Language, region: str | None = None, *, brief: bool = False
) -> Report:
    """Make the report of the country, or of one `region`. A `brief` has fewer parts."""
    settings = study.inputs.settings.report
    check_section_names(study)
    code = study.inputs.find_region(region) if region else None
    if not brief:
        begin_views(study)
    title, when = title_of(study, say), captions.overall_when(study, say)
    if code:
        title, when = say.region(code), say.joined([title, when])
        body = _body_of_region(study, say, code)
    else:
        body = body_of_country(study, say, brief=brief)
    sections = _with_estimates(body.sections, study, say, code)
    numbers = key_numbers(study, say, code, with_intensity=not body.tells_mobility)
    paragraphs = settings.get("paragraphs", [])
    cautions, notes = cautions_and_notes(study, say)  # last, as the analysis adds to them
    method_keys = [f"method.{section.wording or section.key}" for section in sections]
    return Report(
        study=study,
        say=say,
        title=title,
        subtitle=when,
        findings=[story.sentence for story in body.opening],
        sections=sections,
        cautions=cautions,
        notes=notes,
        sources=sources_of(study, say),
        methods=[say(key) for key in method_keys if say.has(key)],
        introduction=[say.own_text(p["text"]) for p in paragraphs if "section" not in p],
        organisation=say.own_text(settings.get("organisation", "")),
        logo=Logo.read(settings["logo"]) if "logo" in settings else None,
        region=code,
        headline=body.headline or title,
        key_numbers=numbers,
        lead=body.lead,
        stories=body.stories,
    )


def _with_estimates(
    sections: list[Section], study: Selection, say: Language, region: str | None
) -> list[Section]:
    """Insert the section of estimated flows after those on balances, or else before the annex."""
    keys = [section.key for section in sections]
    balances = [at + 1 for at, key in enumerate(keys) if key in _BEFORE_ESTIMATES]
    at = max(balances, default=keys.index("annex") if "annex" in keys else len(keys))
    return [*sections[:at], *estimated.estimated_flows(study, say, region), *sections[at:]]


def _body_of_region(study: Selection, say: Language, code: str) -> Body:
    every = [*region_sections(study, say, code), region_future(study, say, code)]
    estimated.projected(every[-1], partial(future_of_region, code=code))
    sections = [section for section in every if section.lead]
    if not sections:
        raise UnavailableError(said("no_figures", region=code))
    lead = next((p for section in sections for p in pictures_in(section.lead) if p.is_map), None)
    texts = [text for section in every for text in section.findings]
    title = headline(study, say, code)
    stories = [Story(title, text, lambda: lead) for text in texts]
    show_each_once(sections, lead)
    return Body([section for section in sections if section.lead], stories, stories, lead, title)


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
