"""The summary of a whole review."""

from collections import defaultdict

from cspnma_lib.display.markdown import Markup, Table, bullets, heading, join, link, strong
from cspnma_lib.display.numbers import DASH, Scale, number, percent
from cspnma_lib.display.wording import capitalised, model_name, studies_count
from cspnma_lib.errors import SettingsError
from cspnma_lib.prose import count
from cspnma_lib.report.analysis.analysis import Analysis, settings_of
from cspnma_lib.report.analysis.outcomes import outcome_labels
from cspnma_lib.report.sections.attention import points
from cspnma_lib.report.sections.blocks import Section, numbered, paragraph
from cspnma_lib.report.sections.certainty import review_lead

# What the review says, without the particulars, for the points whose leads start so.
_THEMES = {
    "The data raised warnings, which should be checked against the source": ("Check the data",),
    "The studies are too few to estimate heterogeneity well": ("Heterogeneity is poorly",),
    "The studies’ results vary, by the Q test or I²": ("Heterogeneity",),
    "There are signs of inconsistency between sources of evidence": (
        "Inconsistency",
        "Possible inconsistency",
        "Direct and indirect evidence",
    ),
    "The network does not allow consistency to be checked": ("Nothing can be cross", "Consistency cannot"),
    "Among so many comparisons, chance could explain the few differences found": ("Many comparisons",),
    "Some estimates rest on indirect evidence alone": ("No direct", "No net direct"),
    "Some results depend on a single study": ("Removing one study",),
    "A sensitivity analysis changes a conclusion or loses an estimate": ("Results depend on the analysis",),
    "A sensitivity analysis found no study to leave out": ("Nothing was left out",),
    "Studies rated high for risk of bias carry a quarter or more of some estimates": ("Studies rated high for risk",),
    "Studies rated high for indirectness carry a quarter or more of some estimates": ("Studies rated high for indi",),
    "The trials behind some comparisons differ in their characteristics": ("The trials being compared",),
    "Effects may depend on a study characteristic": ("Meta-regression", "Subgroups by"),
    "Smaller studies may show different effects from larger ones": ("Small-study", "Possible small-study"),
    "Events are rare, so the method of analysis may matter": ("Rare events",),
    "Confidence is only an upper bound, since some domains are not assessed": ("Confidence is only",),
}


def _named(review: Analysis) -> dict[str, Markup]:
    """Each outcome's name, as a link to its part."""
    return {name: link(capitalised(name), f"#sec-{label}") for name, label in outcome_labels(review.outcomes).items()}


def _outcomes(review: Analysis) -> Table:
    rows = []
    for shown, one in zip(_named(review).values(), review.outcomes.values(), strict=True):
        network, people = one.network, one.network.summary().participants.sum(skipna=False)
        rows.append(
            [
                shown,
                *(number(n, 0) for n in (len(network.studies), people, len(network.treatments))),
                capitalised(Scale.of(one.fit).name),
                capitalised(one.better or DASH),
                capitalised(model_name(one.fit.model)),
                percent(one.fit.summary()["i2"]),
            ]
        )
    header = ["Outcome", "Studies", "Participants", "Treatments", "Measure", "Better", "Model", "I²"]
    caption = "The outcomes, and what was analysed for each. “Better” says which values of the outcome are good."
    return Table(caption, header, rows, "lrrrlllr")


def _theme(lead: str) -> str:
    """A lead that has no theme says enough by itself."""
    return next((theme for theme, starts in _THEMES.items() if lead.startswith(starts)), lead.removesuffix("."))


def _attention(review: Analysis) -> Markup:
    """Each theme once, with the outcomes that raise it. Their own summaries have the particulars."""
    raised: dict[str, dict[str, None]] = defaultdict(dict)
    for name, one in review.outcomes.items():
        for point in points(one):
            raised[_theme(point.lead)][name] = None
    shown = _named(review)
    items = [
        join(
            f"{theme}: ",
            "every outcome" if len(names) == len(shown) > 1 else Markup("; ".join(shown[name] for name in names)),
            ".",
        )
        for theme, names in sorted(raised.items(), key=lambda item: -len(item[1]))
    ]
    if not items:
        return join("The checks that these data allow raised no point. They have little power when studies are few.")
    return join("The summaries of the outcomes named give the particulars.", Markup("\n\n"), bullets(items))


def review_summary(analysis: Analysis) -> Section:
    """The review's outcomes, the findings for each, and what deserves attention in them."""
    if not analysis.outcomes:
        raise SettingsError("review_summary needs an analysis with `outcomes`. For one outcome, use summary.")
    settings, networks = settings_of(analysis), [one.network for one in analysis.outcomes.values()]
    treatments = {name for network in networks for name in network.treatments}
    sizes = sorted(len(network.studies) for network in networks)
    spread = studies_count(sizes[0]) if sizes[0] == sizes[-1] else f"{sizes[0]:,} to {studies_count(sizes[-1])}"
    table = numbered("outcomes", _outcomes(analysis))
    return Section(
        heading("Summary", "summary"),
        f"This review compares {len(treatments)} treatments on {count(len(networks), 'outcome')}, "
        f"with {spread}{' for each' * (len(networks) > 1)}.",
        *review_lead(analysis.outcomes),
        settings.caveat and strong(settings.caveat),
        Markup("### What deserves attention {#sec-attention .unnumbered .unlisted}"),
        _attention(analysis),
        heading("The outcomes", "outcomes"),
        paragraph(table, " lists the outcomes. Each was analysed by itself, and has a part of its own."),
        settings.source and f"Source of the data: {settings.source}",
        table,
    )
