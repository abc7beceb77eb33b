"""References from one page to another, which neither renderer follows by itself."""

import re
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from cspnma_lib.display.markdown import Markup, escape, join, link
from cspnma_lib.report.document.compose import anchors, sections

_REFERENCE = re.compile(r"(?P<mark>(?<![\\\w])@|(?<!\\)\]\(#)(?P<label>(?P<kind>fig|tbl|sec)-[a-z0-9]+(?:-[a-z0-9]+)*)")


class Page(NamedTuple):
    title: str
    body: str
    outcome: str = ""  # the page that it belongs under
    context: str = ""


def across(pages: Mapping[str, Page]) -> dict[str, Page]:
    """The pages, by name, with each reference to a label of another page made a link."""
    homes = {label: name for name, page in pages.items() for label in anchors(page.body)}
    titles = {
        label: Markup(title)
        for page in pages.values()
        for _, title, text in sections(page.body)
        for label in anchors(text)
    }

    def leading(own: str, found: re.Match[str]) -> str:
        label = found["label"]
        home = homes.get(label) or (label[4:] if label.startswith("sec-") and label[4:] in pages else None)
        if home is None or homes.get(label) == own:
            return found[0]
        address = f"{home}.html" + f"#{label}" * (label in homes)
        if found["mark"] != "@":
            return f"]({address}"
        names = [pages[home].title] * (home != "index") + [titles[label]] * bool(titles.get(label))
        kind = {"fig": "the figure under ", "tbl": "the table under ", "sec": ""}[found["kind"]]
        return link(join(kind, "“", Markup(": ".join(map(escape, names or ["Overview"]))), "”"), address)

    return {name: p._replace(body=_REFERENCE.sub(partial(leading, name), p.body)) for name, p in pages.items()}
