"""The sections of the `paper` template."""

from collections.abc import Mapping

import pandas as pd

from cspnma_lib.datasets.catalogue import at_hand, datasets
from cspnma_lib.display import plot
from cspnma_lib.display.figures.pages import paginate
from cspnma_lib.display.markdown import Markup, Table, bullets, cite, heading, join, strong
from cspnma_lib.display.numbers import number
from cspnma_lib.errors import BuildError
from cspnma_lib.prose import count, listing
from cspnma_lib.report.paper.numbers import DATASETS, STUDIES, TREATMENTS, compare, fit_all
from cspnma_lib.report.sections.blocks import Numbered, Section, numbered, paragraph
from cspnma_lib.results.targets import resolve

_NAMES = {"covid": "COVID-19", "psoriasis": "psoriasis", "antidepressants": "antidepressant"}
_HEADER = ["Printed", "Computed", "Agrees"]


def _cells(row: pd.Series) -> list[str]:
    """The computed number has two digits more than the printed one, unless both are whole."""
    printed = row["printed"]
    decimals = len(printed.partition(".")[2]) + 2 if "." in printed else 6 * ("/" in printed or not row.agrees)
    computed = number(row.computed, 7 if printed.startswith("<") else decimals)
    return [printed.replace("-", "−"), computed, "yes" if row.agrees else strong("NO")]


class PaperRerun:
    """The paper's tables and figures. `data` maps datasets to their files; by default, those at hand."""

    def __init__(self, data: Mapping[str, str] | None = None) -> None:
        self._fits = fit_all({name: name for name in DATASETS if at_hand(name)} if data is None else data)
        self._numbers = compare(self._fits)

    def _table(self, part: str, caption: str) -> Numbered:
        rows = [[row.quantity, *_cells(row)] for _, row in self._numbers[self._numbers.part == part].iterrows()]
        return numbered(part.replace(" ", "-"), Table(caption, ["Quantity", *_HEADER], rows, "lrrr"))

    @staticmethod
    def _absent(name: str) -> Markup:
        command = Markup(f"`cspnma datasets fetch {name}`")
        return join(
            f"The {_NAMES[name]} data are not at hand, so this part was not rerun. Get them with ",
            command,
            ".",
        )

    def summary(self) -> Section:
        matched, total = int(self._numbers.agrees.sum()), len(self._numbers)
        text = join(
            "This page reruns the analyses of the paper on contrast-space projection",
            cite("wang2026"),
            ", in its order and with its settings: log odds ratios, 0.5 added to every cell, and a common effect. "
            f"Of the {total} printed numbers checked here, {'all' if matched == total else matched} agree with the "
            "computed ones to the last printed digit. The figures are drawn anew, with ratios shown as ratios.",
        )
        sources = [f"{d.title}. {d.credit} {d.caveat}" for name, d in datasets().items() if name in self._fits]
        absent = [self._absent(name) for name in DATASETS if name not in self._fits]
        return Section(heading("Summary", "summary"), text, *absent, "The data:", bullets(sources))

    def example(self) -> Section:
        table = self._table("example", "The running example, for the target C vs B. P is the projection matrix.")
        text = "The paper develops its method on three studies of A, B and C, one of them with three arms ("
        return Section(heading("The running example", "example"), paragraph(text, table, ")."), table)

    def networks(self) -> Section:
        blocks: list[str | Numbered] = [
            heading("The networks and their Q (the paper’s Figure 1 and Table 1)", "networks")
        ]
        for name in DATASETS:
            if name not in self._fits:
                blocks.append(self._absent(name))
                continue
            graph = numbered(f"network-{name}", plot.network(self._fits[name].network))
            table = self._table(f"{name} size", f"Size and Q statistics of the {_NAMES[name]} network.")
            blocks += [
                paragraph(f"The {_NAMES[name]} network is drawn in ", graph, ", and ", table, " gives its Q."),
                strong(datasets()[name].caveat) if name == "covid" else "",
                graph,
                table,
            ]
        return Section(*blocks)

    def covid(self) -> Section:
        title = heading("COVID-19 (the paper’s Figure 2, Table 2 and Figure 3)", "covid")
        if "covid" not in self._fits:
            return Section(title, self._absent("covid"))
        fit, rows = self._fits["covid"], []
        for _, row in self._numbers[self._numbers.part == "covid paths"].iterrows():
            (a, b), studies, route = row.quantity.split()
            named = " / ".join(STUDIES[study] for study in studies.split("/"))
            rows.append([f"{b} vs {a}", "Indirect" if route[2:] else "Direct", named, " → ".join(route), *_cells(row)])
        key = listing([f"{letter} is {name.lower()}" for letter, name in TREATMENTS.items()])
        caption = f"The weight of every direct study and indirect path in the COVID-19 network. {key}."
        paths = numbered(
            "covid-paths", Table(caption, ["Target", "Kind", "Studies", "Route", *_HEADER], rows, "llllrrr")
        )
        targets = [(TREATMENTS[b], TREATMENTS[a]) for a in TREATMENTS for b in TREATMENTS if a < b]
        weights = numbered("covid-weights", plot.weights(fit, targets, style="bars"))
        diagram = numbered("covid-paths", plot.paths(fit.decompose(TREATMENTS["E"], TREATMENTS["A"])))
        cycle = self._table(
            "covid cycle",
            "Remdesivir vs standard care: the apparent cycle that the canonical "
            "reduction removes, and the total weight.",
        )
        text = paragraph(
            weights,
            " shows the weights of all comparisons and ",
            paths,
            " lists their paths. ",
            diagram,
            " and ",
            cycle,
            " follow one comparison.",
        )
        return Section(title, strong(datasets()["covid"].caveat), text, weights, paths, diagram, cycle)

    def psoriasis(self) -> Section:
        title = heading("Psoriasis (the paper’s Figures 4 and 5)", "psoriasis")
        if "psoriasis" not in self._fits:
            return Section(title, self._absent("psoriasis"))
        fit = self._fits["psoriasis"]
        table = self._table("psoriasis counts", "The size of the psoriasis data.")
        mosaic = numbered(
            "psoriasis-mosaic",
            *(plot.mosaic(fit, p) for p in paginate("mosaic", fit, resolve(fit.network, "all"))),
        )
        tension = numbered("psoriasis-tension", plot.tension(fit, resolve(fit.network, "reference", "A"), "higher"))
        text = paragraph(
            table,
            " counts the data, ",
            mosaic,
            " splits each comparison, and ",
            tension,
            " sets direct against indirect evidence.",
        )
        return Section(title, text, table, mosaic, tension)

    def antidepressants(self) -> Section:
        title = heading("Antidepressants (the paper’s Figure 6)", "antidepressants")
        if "antidepressants" not in self._fits:
            return Section(title, self._absent("antidepressants"))
        table = self._table(
            "antidepressants bupropion",
            "Placebo vs bupropion, with estimates as log odds ratios of response.",
        )
        forest = numbered(
            "bupropion",
            plot.forest(self._fits["antidepressants"].decompose("placebo", "bupropion"), "higher"),
        )
        text = "The paper’s estimates for this pair are placebo minus bupropion, so a negative one favours bupropion ("
        return Section(title, paragraph(text, table, " and ", forest, ")."), table, forest)

    def check(self) -> None:
        """Fail if any printed number is not matched."""
        wrong = self._numbers[~self._numbers.agrees]
        if len(wrong):
            found = [
                f"{row.part}, {row.quantity}: printed {row.printed}, computed {row.computed:.6g}"
                for row in wrong.itertuples()
            ]
            raise BuildError(f"The rerun differs from the paper in {count(len(wrong), 'number')}: {listing(found, 5)}")
