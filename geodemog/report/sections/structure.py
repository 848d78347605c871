"""The ties between regions, once their sizes are allowed for."""

import numpy as np

from geodemog.migration._sparse import SparseFlows
from geodemog.report.content import Section
from geodemog.study.tables.movement import community_of
from geodemog.study.tables.structure import log_linear_of, ties_between

# Among tiny flows a large ratio is chance, so the strongest tie is sought among the larger ones.
_LEAST_SHARE_OF_LARGEST = 0.02
_LEAST_STRONG = 1.25  # times the expected flow


def structure(section: Section) -> None:
    """Tell which large flow most exceeds what its two regions' totals would suggest."""
    study, say = section.study, section.say
    moved = study.whole_pairs.positive
    if len(moved) < 3 or not moved.total > 0:
        return
    least = _LEAST_SHARE_OF_LARGEST * moved.flow.max()
    large = moved.where(moved.flow >= least)
    expected, interaction = ties_between(study, large.origin, large.destination)
    ties = large.table(expected=expected, interaction=interaction)
    ties = ties.nlargest(15, "interaction")
    strongest = ties.iloc[0].to_dict()
    section.heading = say("structure.even")
    if strongest["interaction"] >= _LEAST_STRONG:
        section.heading = say("structure.heading", **strongest)
    section.lead += [say("structure.strongest", **strongest), *section.figure("heat_map")]
    if section.is_brief:
        return
    _add_communities(section, moved)
    formats = {
        "origin": "region",
        "destination": "region",
        "flow": "0",
        "expected": "0",
        "interaction": "1",
    }
    section.detail += [section.listing("ties", ties, formats), say("structure.gloss", least=least)]
    section.detail += section.figure("interaction_profile")
    section.detail += section.figure("attribute_components")
    with section.optional():
        by, models = log_linear_of(study, None)
        formats = {"model": "text", "df": "0", "deviance": "0", "dissimilarity": "1"}
        section.add_detail_listing(f"log_linear_{by}", models.comparison.reset_index(), formats)
        section.detail.append(say("structure.log_linear"))


def _add_communities(section: Section, moved: SparseFlows) -> None:
    """Tell and map the communities, if two or more have several regions each."""
    study = section.study
    membership = community_of(study).membership.reindex(study.codes).to_numpy()
    count = int((np.bincount(membership) > 1).sum())
    if count > 1:
        inside = moved.flow[membership[moved.origin] == membership[moved.destination]].sum()
        share = 100 * (inside / study.migrants)
        section.detail.append(section.say("structure.communities", count=count, share=share))
        section.detail += section.figure("communities")
