"""The methods, written from what ran. Each sentence can stand alone, since a review's outcomes may not share it."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import groupby

from cspnma_lib.display.markdown import Markup, cite, escape, heading, join, strong
from cspnma_lib.display.numbers import Scale, significant
from cspnma_lib.display.tables.studies import RATING_NAMES, rated
from cspnma_lib.display.wording import model_name, shows_prediction
from cspnma_lib.model.tau2 import ESTIMATORS
from cspnma_lib.prose import listing
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.sections import certainty, modifiers
from cspnma_lib.report.sections.alternatives import alternatives
from cspnma_lib.report.sections.blocks import Section
from cspnma_lib.report.sections.shared import ALPHA, clear_heterogeneity, refitted, tau2_origin
from cspnma_lib.report.sections.studies import pairwise_methods
from cspnma_lib.results.fit import fitted_of


def _multi_arm(analysis: Analysis) -> bool:
    return any(len(study.treatments) > 2 for study in analysis.network.studies)


def _measure(analysis: Analysis) -> Iterator[str]:
    scale = Scale.of(analysis.fit)
    logarithm, direction = (", analysed as its logarithm", "the ratio of B to A") if scale.ratio else ("", "B minus A")
    yield f"The summary measure was the {scale.name} ({scale.measure}){logarithm}; “B vs A” is {direction}."
    for text in analysis.network.methods:
        yield from re.split(r"(?<=[a-z)]\.) (?=[A-Z])", text)


def _model(analysis: Analysis) -> Iterator[str]:
    fit, random = analysis.fit, plan_of(analysis).model("random")
    consistency = " that assumes consistency" * (len(fit.network.treatments) > 2)
    yield join(
        f"A {model_name(fit.model)} model{consistency} was fitted by generalised least squares",
        cite("lu2011", "rucker2012"),
        ".",
    )
    if _multi_arm(analysis):
        yield "The covariance between the comparisons of a multi-arm study was kept."
    if fitted_of(random).tau2_unknown:
        yield (
            "The heterogeneity variance, τ², could not be estimated, so a random-effects model is the same as the "
            "common-effect model."
        )
    else:
        yield f"The {model_name(plan_of(analysis).other.model)} model was fitted as a sensitivity analysis."
        origin = tau2_origin(random) + f" at {significant(random.tau2)}" * (random.tau2_method == "given")
        yield f"Under random effects all comparisons share one heterogeneity variance, τ², {origin}."
        yield "Random-effects weights and intervals are conditional on τ² and do not reflect its uncertainty."
    yield f"Confidence intervals (CI) are at the {Scale.of(fit).coverage} level and use the normal distribution."
    if len(fit.network.treatments) > 2:
        yield "Intervals are not adjusted for the number of comparisons."
    if shows_prediction(random):
        yield (
            "Prediction intervals come from the random-effects model and use the t distribution with the degrees of "
            "freedom (df) of Q."
        )
    if fit.q().df[0]:
        yield f"Tests are at the {ALPHA:.0%} level."


def _geometry(analysis: Analysis) -> Iterator[str]:
    yield "The network was drawn as a graph, and its studies, designs and directly compared pairs were counted."


def _decomposition(analysis: Analysis) -> Iterator[str]:
    yield join(
        "Each estimate was decomposed by contrast-space projection",
        cite("wang2026"),
        ", so that its weights sum to 100% and its weighted parts sum to the estimate.",
    )
    if len(analysis.network.treatments) > 2:
        yield "Direct evidence is the part that studies of both treatments supply through their comparison of the two."
        yield (
            "The rest is indirect, and was resolved into paths by taking the widest remaining path in turn, with "
            "ties settled by the order of the labels."
        )
        yield (
            "The split into direct and indirect evidence is unique; the paths are one of several valid ways to divide "
            "the indirect part."
        )
    if analysis.fit.tau2:
        yield (
            "In forest plots the interval of a study or path shows its sampling error alone; τ² enters the weights "
            "and the totals."
        )
    if _multi_arm(analysis):
        yield (
            "A multi-arm study can supply both kinds of evidence, so the values may differ from those of pairwise "
            "pooling and of node-splitting."
        )
    yield (
        "A study’s variance share is its part of the estimate’s variance. Its path share is the weight of the paths "
        "that use it, each divided evenly among its steps."
    )


def _agreement(analysis: Analysis) -> Iterator[str]:
    fit = analysis.fit
    total, within, between = fit.q().df
    if not total:
        yield "Neither heterogeneity nor inconsistency could be assessed, because no comparison is informed twice."
        return
    yield join(
        "Cochran’s Q was split into parts within and between designs",
        cite("krahn2013"),
        ", and I² was computed from its common-effect total.",
    )
    if between:
        tau2 = "estimated by moments from the variation within designs"
        yield join(
            "Inconsistency was assessed globally by the design-by-treatment interaction test",
            cite("higgins2012"),
            f", with τ² {tau2 if within else 'taken as zero because no design is repeated'}.",
        )
    else:
        yield "Inconsistency between designs could not be tested, because no comparison is informed by two of them."
    if fit.estimates().difference_p.notna().any():
        yield (
            "Direct and indirect estimates were compared by a z test that allows for any covariance between them, "
            "with Holm’s adjustment over all comparisons that could be tested."
        )
        if clear_heterogeneity(fit):
            yield "Since studies of one design varied beyond chance, these tests were repeated under random effects."


def _sensitivity(analysis: Analysis) -> Iterator[str]:
    fit = analysis.fit
    estimated = fit.tau2_method in ESTIMATORS and not fitted_of(fit).tau2_unknown
    if fit.q().df[0]:
        held = ", with τ² held fixed" * (fit.model == "random")
        yield f"Each target comparison was estimated again without each study in turn{held}."
    if refitted(fit):
        yield "The studies that fit worst, up to five, were also left out singly with τ² estimated again."
    if fit.q().df[0]:
        yield "The summary reports such a removal only where it changes a target’s conclusion."
    if subsets := [one for one in alternatives(analysis) if one.studies]:
        lost, again = [one.tau2_lost for one in subsets], ""
        if estimated and all(lost):
            again = "; τ² could not be estimated from what remained, and was taken as zero"
        elif estimated:
            again = ", with τ² estimated again" + " where enough studies remained, and else taken as zero" * any(lost)
        yield f"The model was refitted without each set of studies that is named with the results{again}."


def _ratings(analysis: Analysis) -> Iterator[str]:
    plan = plan_of(analysis)
    if ratings := [RATING_NAMES[rating] for rating in rated(analysis.network)]:
        yield f"The ratings of {listing(ratings)} were weighted by each study’s {plan.settings.share} share."


_TOPICS: dict[str, Sequence[Callable[[Analysis], Iterable[str]]]] = {
    "Effect measure": [_measure],
    "Network geometry": [_geometry],
    "Model": [_model],
    "Pairwise meta-analyses": [pairwise_methods],
    "Sources of each estimate": [_decomposition],
    "Heterogeneity and inconsistency": [_agreement],
    "Effect modifiers": [modifiers.modifier_methods],
    "Further analyses": [_sensitivity, _ratings, modifiers.further_methods],
    "Summary of findings": [certainty.methods],
}


def _in_order(said: Mapping[str, Sequence[Markup]]) -> list[Markup]:
    """Every outcome's sentences, each once. Those that take each other's place come out next to each other."""
    order: list[Markup] = []
    for sentences in said.values():
        place = len(order)
        for sentence in reversed(sentences):
            if sentence in order:
                place = order.index(sentence)
            else:
                order.insert(place, sentence)
    return list(dict.fromkeys(order))


def _scope(sentence: Markup, said: Mapping[str, Sequence[Markup]]) -> str:
    """The outcomes that a sentence is true of, in words; nothing if it is true of all."""
    own = [name for name, sentences in said.items() if sentence in sentences]
    others = [name for name in said if name not in own]
    if not others:
        return ""
    return f"every outcome but {listing(others)}" if len(own) > 2 * len(others) else listing(own)


def _paragraphs(title: str, said: Mapping[str, Sequence[Markup]]) -> list[Markup]:
    """A sentence that holds for some outcomes names them. Several in a row get a paragraph that does so once."""
    paragraphs: list[list[str]] = [[]]
    for scope, run in groupby(_in_order(said), lambda sentence: _scope(sentence, said)):
        sentences = list(run)
        if not scope:
            paragraphs[-1] += sentences
        elif len(sentences) == 1:
            paragraphs[-1].append(join(Markup(re.sub(r"\\?\.$", "", sentences[0])), f" (for {scope})."))
        else:
            paragraphs += [[escape(f"For {scope}:"), *sentences], []]
    texts = [" ".join(sentences) for sentences in paragraphs if sentences]
    return [Markup(text if i else f"{strong(f'{title}.')} {text}") for i, text in enumerate(texts)]


def methods(analysis: Analysis) -> Section:
    """The statistical methods, as they were run. For a review they are given once, for all its outcomes."""
    outcomes, paragraphs = analysis.outcomes or {"": analysis}, []
    for title, writers in _TOPICS.items():
        said = {
            name: [Markup(escape(text)) for write in writers for text in write(one)] for name, one in outcomes.items()
        }
        paragraphs += _paragraphs(title, said)
    apart = "Each outcome was analysed by itself. What follows holds for all of them, unless some are named."
    return Section(heading("Methods", "methods"), apart * (len(outcomes) > 1), *paragraphs)
