"""A chart as a plain Vega-Lite dictionary that can be stored and compared."""

import math
import re
from typing import Any

import altair as alt
from altair.utils.schemapi import debug_mode

# Altair numbers or hashes what it names, so the names depend on the process and on unrounded data.
_GENERATED = re.compile(r"(?<!\w)(data-(?=[0-9a-f]{32})|param_|view_)[0-9a-f]+(?:_\d+)?(?![0-9a-zA-Z])")


def spec(chart: alt.TopLevelMixin) -> dict[str, Any]:
    """Any Altair chart, unvalidated, with its data inline and with the same text on every machine."""
    with alt.data_transformers.enable("default", max_rows=None), debug_mode(False):
        found = chart.to_dict(validate=False)
    found.pop("$schema", None)
    names: dict[str, str] = {}

    def rename(match: re.Match[str]) -> str:
        return names.setdefault(match[0], f"{match[1]}{len(names) + 1}")

    def clean(value: Any, literal: bool) -> Any:
        """Data and captions are `literal`: whatever looks like a generated name there is not one."""
        if isinstance(value, dict):
            return {
                key: clean(item, literal or key in ("values", "usermeta", "description")) for key, item in value.items()
            }
        if isinstance(value, list | tuple):
            return [clean(item, literal) for item in value]
        if isinstance(value, float):
            if not math.isfinite(value):
                return None
            return value if value.is_integer() else float(f"{value:.9g}")
        return _GENERATED.sub(rename, value) if isinstance(value, str) and not literal else value

    datasets = found.pop("datasets", {})
    found = clean(found, False)
    if datasets:
        found["datasets"] = {clean(name, False): clean(rows, True) for name, rows in datasets.items()}
    return found
