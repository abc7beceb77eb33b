"""Each domain's level by its rule, with the reason in words."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cspnma_lib.diagnostics import confidence as rules
from cspnma_lib.diagnostics.confidence import Interval
from cspnma_lib.display.numbers import Scale, missing, number, p_phrase, percent
from cspnma_lib.display.reasons import capital
from cspnma_lib.display.wording import studies_count, study_name
from cspnma_lib.model.evidence import Ints
from cspnma_lib.network.network import RATINGS, Floats
from cspnma_lib.prose import listing
from cspnma_lib.results.confidence import Verdict
from cspnma_lib.results.regression import FEW_STUDIES

_NAMED = 3  # studies in a reason
_BORDERLINE = 0.05  # about as far as the choice among tied paths moves a mean rating


@dataclass(frozen=True)
class Threshold:
    """The smallest important effect, and how it and the intervals beside it are printed."""

    delta: float
    scale: Scale

    def line(self, value: float) -> str:
        if not value:
            return self.scale.null
        if not self.scale.ratio:
            return np.format_float_positional(value, 10, fractional=False, trim="-").replace("-", "−")
        decimals = max(self.scale.decimals, min(6, -math.floor(math.log10(self.delta))))
        return replace(self.scale, decimals=decimals).value(value)

    @cached_property
    def span(self) -> str:
        return f"{self.line(-self.delta)} to {self.line(self.delta)}"

    @property
    def stated(self) -> str:
        if not self.delta:
            return f"Any {self.scale.name} other than {self.scale.null} counts as important."
        return f"{capital(self.scale.name)}s outside {self.span} count as important."


def unrated(name: str) -> Verdict:
    text = f"No study has a rating of {name}; the authors must rate the studies, or give a judgement."
    return Verdict(None, text, text)


def reporting_bias(p: float, studies: int, reference: str) -> Verdict:
    """`p` is that of the test for small-study effects, which informs the authors and settles nothing."""
    among = f"the {studies_count(studies)} with {reference}"
    if studies < FEW_STUDIES:
        test = (
            f"A test for small-study effects needs {FEW_STUDIES} studies with {reference}, and the data have {studies}."
        )
    elif missing(p):
        test = f"Small-study effects cannot be told apart from the treatments’ effects in {among}."
    else:
        test = f"The test for small-study effects in {among} gives {p_phrase(p)}."
    text = "Only the authors can judge it, from their search and from what is known of unpublished studies."
    return Verdict(None, f"{text} {test}", text, evidence=test)


def by_authors(level: int, reason: str, ruled: Verdict) -> Verdict:
    """A reader can still see what the data say, where the authors overrule them."""
    rest = f"The rule gives {ruled.words}. {ruled.reason}" if ruled.level else ruled.evidence
    return Verdict(level, f"{reason} {rest}".strip(), reason, by_authors=True)


def from_ratings(shares: Floats, places: Ints, studies: Sequence[str], name: str, rule: str) -> Verdict:
    """`places` holds each study's place in `RATINGS`, and 3 for one that is unrated."""
    totals = np.bincount(places, shares, 4).tolist()
    level = rules.from_ratings(totals, rule)
    labels = [*RATINGS, "unrated"]
    parts = [f"{percent(total)} {label}" for total, label in zip(totals, labels, strict=True) if total > 0]
    text = f"Weighted by each study’s share in the estimate, the {name} is {listing(parts)}"
    if rule == "average" and not totals[3]:
        mean = rules.mean_rating(totals[:3]) + rules.TIE
        close = ", a borderline case" * (abs(mean % 1 - 0.5) < _BORDERLINE)
        # Cut and not rounded: a mean of 1.495 must not read as 1.50.
        text += f" (mean rating {number(math.floor(100 * mean) / 100)}{close})"

    kind, among = "", places == 3 if level is None else (places == 1) | (places == 2)
    if shares[among].any():
        kind = " among the unrated" if level is None else " among those rated moderate or high"
        shares = np.where(among, shares, 0.0)
    heaviest = [i for i in np.argsort(-shares.round(9), kind="stable")[:_NAMED] if shares[i] > 0]
    named = [
        f"{study_name(studies[i])} ({RATINGS[places[i]] + ', ' if kind and level else ''}{percent(shares[i])})"
        for i in heaviest
    ]
    text += f". Largest shares{kind}: {', '.join(named)}."
    if level is None:
        need = "Unrated studies could change the level; the authors must rate them, or give a judgement."
        return Verdict(None, f"{text} {need}", need)
    basis = {
        "average": "Weighted by their shares in the estimate, the studies are on average rated",
        "majority": "The largest share of the estimate comes from studies rated",
        "highest": "The worst of the studies with a share in the estimate is rated",
    }
    return Verdict(level, text, f"{basis[rule]} {RATINGS[level - 1]} for {name}.")


def imprecision(interval: Interval, threshold: Threshold) -> Verdict:
    level, scale, delta = rules.imprecision(interval, threshold.delta), threshold.scale, threshold.delta
    if interval.within(delta):
        text, lines = "holds no important effect", f" (it lies within {threshold.span})"
    elif level == 1:
        text, lines = f"lies wholly {'above' if interval.lower > 0 else 'below'} {scale.null}", ""
    elif level == 2:
        text = f"includes both {scale.null} and an important effect"
        lines = f" ({threshold.line(delta if interval.reaches(delta) else -delta)})"
    else:
        text = "includes important effects in both directions"
        lines = f" ({threshold.line(-delta)} and {threshold.line(delta)})" if delta else ""
    start = f"The {scale.coverage} confidence interval"
    return Verdict(level, f"{start}, {scale.limits(*interval)}, {text}{lines}.", f"{start} {text}.")


def heterogeneity(interval: Interval, prediction: Interval | None, threshold: Threshold) -> Verdict:
    if prediction is None:
        text = "Too few studies inform the network for a prediction interval; the authors must give a judgement."
        return Verdict(None, text, text)
    scale, lines = threshold.scale, rules.lines_crossed(interval, prediction, threshold.delta)
    start = f"The prediction interval ({scale.limits(*prediction)})"
    other = f"the random-effects confidence interval ({scale.limits(*interval)})"
    if not lines:
        gist = "The prediction interval leads to the same conclusion as the random-effects confidence interval."
        return Verdict(1, f"{start} leads to the same conclusion as {other}.", gist)
    reached = listing(dict.fromkeys(map(threshold.line, lines)))
    if interval.within(threshold.delta):
        kinds = ["important effects in both directions" if len(lines) == 2 else "an important effect"]
    else:
        kinds = ["an important effect in the opposite direction" if line else scale.null for line in lines]
    return Verdict(
        rules.heterogeneity(interval, prediction, threshold.delta),
        f"{start} reaches {reached}; {other} does not.",
        f"The prediction interval reaches {listing(dict.fromkeys(kinds))}; "
        "the random-effects confidence interval does not.",
    )


def local_incoherence(
    p: float, direct: Interval, indirect: Interval, threshold: Threshold, trial: str | None
) -> Verdict:
    """`trial` is the one that both kinds of evidence pass through, if there is one."""
    level, limits = rules.local_incoherence(p, direct, indirect, threshold.delta), threshold.scale.limits
    both = f"the direct interval is {limits(*direct)} and the indirect {limits(*indirect)}"
    if trial:
        both += f", but both rest on {study_name(trial)}, so this is no independent check"
    if p >= 0.10:
        gist = "There is no evidence that direct and indirect evidence disagree"
        return Verdict(level, f"{gist} ({p_phrase(p)}): {both}.", f"{gist}.")
    agreed = rules.areas_agreed(direct, indirect, threshold.delta)
    areas = f"{['none', 'one', 'two', 'all'][agreed]} of the three ranges"
    return Verdict(
        level,
        f"Direct and indirect evidence differ ({p_phrase(p)}): {both}. "
        f"They agree on {areas} of effect (below, within and above {threshold.span}).",
        f"Direct and indirect evidence differ (p < 0.10), and their intervals agree on {areas} of effect "
        "(an important decrease, little or no difference, an important increase).",
    )


def global_incoherence(p: float | None) -> Verdict:
    text = "The network has no loop of independent evidence, so coherence cannot be checked."
    if p is not None:
        text = (
            "Direct and indirect evidence cannot be compared here, and the design-by-treatment test of the whole "
            f"network gives {p_phrase(p)}."
        )
    return Verdict(rules.global_incoherence(p), text, text)
