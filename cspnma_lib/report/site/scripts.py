"""Data for the site's pages, as scripts, since a page opened from disk may not fetch JSON."""

import json
import re
from typing import Any

from cspnma_lib.report.files import Files

_FIGURE = re.compile(r"(?<!\\)\]\((figures/[^\s)]*)")


def script(name: str, value: Any) -> bytes:
    text = json.dumps(value, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    return f"window.{name} = {text};\n".encode()


def figures_script(markdown: str, files: Files, narrow: Files) -> bytes | None:
    """A page's own figures as text, wide and narrow, for it to show with tooltips. The authors' images stay images."""
    found = {
        path.rpartition("/")[2]: [files[f"{path}.svg"].decode(), narrow[path].decode()]
        for path in _FIGURE.findall(markdown)
        if path in narrow
    }
    return script("pageFigures", found) if found else None
