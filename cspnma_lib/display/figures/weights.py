"""The weight of each direct study, and of all indirect evidence, in each comparison."""

from cspnma_lib.display.drawing import captions
from cspnma_lib.display.drawing.charts import Chart, figure
from cspnma_lib.display.figures import heatmap, isometric
from cspnma_lib.display.figures.sources import sources
from cspnma_lib.errors import SettingsError, choice
from cspnma_lib.results.fit import Fit
from cspnma_lib.results.targets import Targets, resolve


@figure
def weights(fit: Fit, targets: Targets = "all", style: str = "auto") -> Chart:
    """Isometric "bars" for a small network, or a "heatmap" for any; "auto" takes bars if they read well."""
    choice("style", style, ("auto", "bars", "heatmap"))
    pairs = resolve(fit.network, targets)
    found = sources(fit, pairs)
    small = 3 <= len(fit.network.studies) <= 6 and 3 <= len(pairs) <= 10 and max(len(str(pair)) for pair in pairs) <= 50
    drawn = isometric.draw(found) if style == "bars" or (style == "auto" and small) else None
    if drawn is None and style == "bars":
        raise SettingsError('These weights do not fit a page as bars. Ask for fewer targets, or for "heatmap".')
    kind = "Three-dimensional bar chart" if drawn else "Heat map"
    canvas, bottom, reading = drawn or heatmap.draw(found, heatmap.by_rank(fit))
    subject = f"each direct study, and of all indirect evidence together, in {captions.estimates(pairs)}."
    return canvas.chart(
        bottom,
        f"{kind} of the weight of {subject}",
        [
            f"The weight of {subject}",
            reading,
            "The weights of a comparison total 100%. A study's part in indirect evidence is not shown apart.",
            "A negative indirect weight offsets direct weights that total more than 100%."
            * any(one.indirect < 0 for one in found),
            captions.model(fit),
        ],
    )
