"""The methods, written from the settings that ran."""

from cspnma_lib.display.markdown import Markup, cite, heading, join, strong
from cspnma_lib.display.numbers import Scale, significant
from cspnma_lib.display.tables.studies import RATING_NAMES, rated
from cspnma_lib.display.wording import model_name
from cspnma_lib.prose import listing
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.sections.blocks import Section
from cspnma_lib.report.sections.findings import ALPHA
from cspnma_lib.results.fit import Fit


def tau2_origin(random: Fit) -> str:
    return {
        "reml": "estimated by restricted maximum likelihood",
        "dl": "estimated by the generalised DerSimonian-Laird method",
        "given": "set by the analyst",
    }[str(random.tau2_method)]


def _model(analysis: Analysis) -> Markup:
    fit, random, scale = analysis.fit, plan_of(analysis).model("random"), Scale.of(analysis.fit)
    role = "That model" if fit is random else "A random-effects model was fitted as a sensitivity analysis. It"
    origin = tau2_origin(random) + (f" at {significant(random.tau2)}" if random.tau2_method == "given" else "")
    estimable = bool(fit.q().df[0])
    if not estimable and random.tau2_method != "given":
        origin = "which these data cannot estimate and which was taken as zero"
    return join(
        strong("Model."),
        f" A {model_name(fit.model)} model that assumes consistency was fitted by generalised least squares, with "
        "the covariance between the comparisons of any multi-arm study kept",
        cite("lu2011", "rucker2012"),
        f". {role} has one heterogeneity variance, τ², for all comparisons, {origin}. ",
        "Weights and intervals are conditional on τ² and do not reflect its uncertainty. " if fit is random else "",
        f"Confidence intervals (CI) are at the {scale.coverage} level and use the normal distribution. ",
        "Prediction intervals come from the random-effects model and use the t distribution with the degrees "
        "of freedom of Q. " * estimable,
        f"Tests are at the {ALPHA:.0%} level.",
    )


def _decomposition() -> Markup:
    return join(
        strong("Sources of each estimate."),
        " Each estimate was decomposed by contrast-space projection",
        cite("wang2026"),
        ". Direct evidence is the part that studies of both treatments supply through their own comparison of "
        "the two. The rest is indirect, and was resolved into paths by taking the widest remaining path in turn, "
        "with ties settled by the order of the labels. Weights sum to 1, and the weighted estimates sum to the "
        "network estimate. A multi-arm study can supply both kinds of evidence, so with such studies the values "
        "differ from those of pairwise pooling and of node-splitting. The split into direct and "
        "indirect evidence is unique; the single paths are one of "
        "several valid ways to divide the indirect part. A study’s variance share is its part of the estimate’s "
        "variance. Its path share is the weight of the paths that use it, each divided evenly among its steps.",
    )


def _agreement(analysis: Analysis) -> Markup | None:
    fit = analysis.fit
    df = fit.q().df
    if not df[0]:
        return None
    pieces = [
        strong("Heterogeneity and inconsistency."),
        " Cochran’s Q was split into parts within and between designs",
    ]
    pieces += [cite("krahn2013"), ", and I² was computed from its common-effect total."]
    if df[2]:
        pieces += [
            " Inconsistency was assessed globally by the design-by-treatment interaction test",
            cite("higgins2012"),
        ]
        pieces += [
            ", with τ² estimated by moments from the variation within designs."
            if df[1]
            else ", with τ² taken as zero because no design is repeated."
        ]
    if fit.estimates().difference_p.notna().any():
        pieces += [
            " Direct and indirect estimates were compared by a z test that allows for the covariance that "
            "multi-arm studies create between them. Holm’s adjustment was applied over all comparisons that "
            "could be tested."
        ]
    return join(*pieces)


def _further(analysis: Analysis) -> Markup:
    pieces = [
        strong("Further analyses."),
        " Each target comparison was estimated again without each study in turn",
    ]
    pieces += [", with τ² held fixed." if analysis.fit.model == "random" else "."]
    if analysis.fit.tau2_method in ("reml", "dl"):
        pieces += [" The studies that fit worst, up to five, were also left out singly with τ² estimated again."]
    if analysis.fit.model == "random":
        pieces += [" The common-effect model was fitted as a sensitivity analysis."]
    if plan_of(analysis).subsets:
        again = ", with τ² estimated again" if analysis.fit.tau2_method in ("reml", "dl") else ""
        pieces += [f" The model was refitted to each subset of the studies that is named with the results{again}."]
    if ratings := [RATING_NAMES[rating] for rating in rated(analysis.network)]:
        pieces += [
            f" The ratings of {listing(ratings)} were weighted by each study’s "
            f"{plan_of(analysis).settings.share} share."
        ]
    if analysis.better:
        pieces += [
            " Treatments were ranked by P-scores",
            cite("rucker2015"),
            f", with {analysis.better} values taken as better.",
        ]
    if len(plan_of(analysis).funnel):
        pieces += [" Small-study effects were displayed in a comparison-adjusted funnel plot."]
    return join(*pieces)


def methods(analysis: Analysis) -> Section:
    """The statistical methods, as they were run."""
    scale = Scale.of(analysis.fit)
    measure = f" The summary measure was the {scale.name} ({scale.measure})"
    measure += ", analysed as its logarithm. " if scale.ratio else ". "
    direction = "the ratio of B to A" if scale.ratio else "B minus A"
    return Section(
        heading("Methods", "methods"),
        join(
            strong("Effect measure."),
            measure,
            f"“B vs A” is {direction}. ",
            " ".join(analysis.network.methods),
        ),
        _model(analysis),
        _decomposition(),
        _agreement(analysis),
        _further(analysis),
        join(
            strong("Network geometry."),
            " The network was drawn as a graph, and described by its numbers of studies, designs and directly "
            "compared pairs of treatments.",
        ),
    )
