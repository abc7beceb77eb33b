"""The summary at the top of a report."""

import pandas as pd

from cspnma_lib.display.markdown import Markup, bullets, heading, strong
from cspnma_lib.display.numbers import Scale
from cspnma_lib.display.wording import model_name, side, studies_count, where
from cspnma_lib.prose import count, listing
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.sections import certainty
from cspnma_lib.report.sections.attention import points
from cspnma_lib.report.sections.blocks import Section
from cspnma_lib.report.sections.shared import names

_MOST = 4


def finding(analysis: Analysis) -> str:
    """The targets' results in one sentence."""
    estimates = analysis.fit.estimates(analysis.targets)
    scale, labels = Scale.of(analysis.fit), names(estimates)
    stated = list(map(scale.stated, estimates.estimate, estimates.lower, estimates.upper))
    results = [f"{text} for {label}" for text, label in zip(stated, labels, strict=True)]
    if len(results) <= _MOST:
        return f"The {scale.name} was {listing(results)}."
    sides, rounded = side(estimates.lower, estimates.upper), estimates.estimate.round(12)
    counts = {where(value, scale, past=True): int((sides == value).sum()) for value in (-1, 1, 0)}
    spread = listing(f"{words} for {'all' if n == len(labels) else n} of them" for words, n in counts.items() if n)
    return (
        f"Over the {len(labels)} target comparisons, the {scale.name} ranged from {results[rounded.argmin()]} to "
        f"{results[rounded.argmax()]}; the interval {spread}."
    )


def _scope(analysis: Analysis) -> str:
    network, outcome = analysis.network, plan_of(analysis).settings.outcome
    people = network.summary().participants.sum(skipna=False)
    size = studies_count(len(network.studies)) + ("" if pd.isna(people) else f" ({count(people, 'participant')})")
    kind = "network meta-analysis" if len(network.treatments) > 2 else "meta-analysis"
    text = f"This {model_name(analysis.fit.model)} {kind} covers {len(network.treatments)} treatments in {size}."
    return text + (f" Outcome: {outcome.rstrip('.')}." if outcome else "")


def summary(analysis: Analysis) -> Section:
    """The main results in words, and what a reader should not miss."""
    caveat, scale = plan_of(analysis).settings.caveat, Scale.of(analysis.fit)
    text, lead = _scope(analysis), certainty.lead(analysis)
    text += "" if lead else f" {finding(analysis)}"
    if analysis.better and not lead:
        direction = "below" if analysis.better == "lower" else "above"
        text += f" Values {direction} {scale.null} favour the treatment that is named first."
    attention = bullets([point.markup() for point in points(analysis)]) or (
        "The checks that these data allow raised no point. Such checks have little power when studies are few."
    )
    conclusion = f"A conclusion here is whether an interval lies below {scale.null}, includes it or lies above it."
    return Section(
        heading("Summary", "summary"),
        text,
        *lead,
        caveat and strong(caveat),
        Markup("### What deserves attention {#sec-attention .unnumbered .unlisted}"),
        attention,
        conclusion if "conclusion" in attention else None,
    )
