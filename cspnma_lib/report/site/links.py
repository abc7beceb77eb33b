"""References from one page to another, which neither renderer follows by itself."""

import re
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from cspnma_lib.display.markdown import Markup, join, link
from cspnma_lib.report.document.compose import anchors

_REFERENCE = re.compile(r"(?P<mark>(?<![\\\w])@|(?<!\\)\]\(#)(?P<label>(?P<kind>fig|tbl|sec)-[a-z0-9]+(?:-[a-z0-9]+)*)")
_TITLE = re.compile(r"(?m)^#+ (.*?)\s*(?<!\\)\{#(sec-[a-z0-9-]+)")


class Page(NamedTuple):
    title: str
    body: str
    outcome: str = ""  # the page that it belongs under
    context: str = ""


def across(pages: Mapping[str, Page]) -> dict[str, Page]:
    """The pages, by name, with each reference to a label of another page made a link."""
    homes = {label: name for name, page in pages.items() for label in anchors(page.body)}
    titles = {label: Markup(title) for page in pages.values() for title, label in _TITLE.findall(page.body)}

    def leading(own: str, found: re.Match[str]) -> str:
        label = found["label"]
        home = homes.get(label) or (label[4:] if label.startswith("sec-") and label[4:] in pages else None)
        if home is None or homes.get(label) == own:
            return found[0]
        address = f"{home}.html" + f"#{label}" * (label in homes)
        if found["mark"] != "@":
            return f"]({address}"
        page = pages[home]
        if found["kind"] != "sec":
            return link(f"a {'figure' if found['kind'] == 'fig' else 'table'} under “{page.title}”", address)
        if label not in homes or home == "index":
            return link(join("“", titles.get(label, page.title), "”"), address)
        return link(join("“", page.title, ": ", titles.get(label, ""), "”"), address)

    return {name: p._replace(body=_REFERENCE.sub(partial(leading, name), p.body)) for name, p in pages.items()}
