"""The analysis file that a new project starts with: every outcome of the data, and questions for the authors."""

import json
import re
import textwrap
from collections import Counter
from string import Template
from typing import Any

import yaml

from cspnma_lib.bundled import bundled
from cspnma_lib.loading.outcomes import find_outcomes
from cspnma_lib.network.measures import MEASURES
from cspnma_lib.reading.options import Options
from cspnma_lib.report.analysis.analysis import Analysis, analyse
from cspnma_lib.report.analysis.files import with_dataset
from cspnma_lib.report.analysis.outcomes import outcome_slug
from cspnma_lib.report.files import asset
from cspnma_lib.report.settings.settings import validate

Keys = dict[str, Any]
_EXAMPLE = "linde2015"
_CONTROL = re.compile(r"placebo|pbo|sham|control|(usual|standard) care|no treatment", re.IGNORECASE)


def example() -> Keys:
    """The bundled review, with its data as a file for the project to copy."""
    keys = yaml.safe_load((bundled("analyses") / f"{_EXAMPLE}.yml").read_bytes())
    known = with_dataset(validate(keys))
    return keys | {"title": known.title, "source": known.source, "data": str(bundled("datasets") / f"{_EXAMPLE}.csv")}


def _shared(entries: list[Keys]) -> Keys:
    """The keys that all the entries have alike. Of `columns`, which are merged, the roles that they have alike."""

    def alike(mappings: list[Keys]) -> Keys:
        return {key: value for key, value in mappings[0].items() if all(one.get(key) == value for one in mappings)}

    columns = alike([entry.get("columns") or {} for entry in entries])
    return alike(entries) | ({"columns": columns} if columns else {})


def _own(entry: Keys, shared: Keys) -> Keys:
    columns = {k: v for k, v in (entry.get("columns") or {}).items() if k not in shared.get("columns", {})}
    return {key: value for key, value in entry.items() if key not in shared} | ({"columns": columns} if columns else {})


def with_outcomes(keys: Keys) -> tuple[Keys, list[tuple[Keys, str]]]:
    """The keys with the data's reading spelt out, and the outcomes that cannot be read as they stand, with why."""
    if "outcomes" in keys:
        return keys, []
    found = find_outcomes(keys["data"], **validate(keys).part(Options))
    sound = [one for one in found if not one.problem]
    if len(found) == 1 or not sound:
        # Reading it again raises the refusal, in the words that every command uses.
        return keys | found[0].keys, []
    shared, taken, entries = _shared([one.keys for one in found]), Counter[str](), []
    for place, one in enumerate(found, start=1):
        name = one.name[:80].strip() if outcome_slug(one.name[:80]) else f"Outcome {place}"
        taken[outcome_slug(name)] += 1
        entries.append({"name": name + f" ({place})" * (taken[outcome_slug(name)] > 1)} | _own(one.keys, shared))
    rest = {key: value for key, value in keys.items() if key not in Options.model_fields}
    refused = [(entry, one.problem) for entry, one in zip(entries, found, strict=True) if one.problem]
    return rest | shared | {"outcomes": [e for e, one in zip(entries, found, strict=True) if not one.problem]}, refused


def _reference(each: list[Analysis]) -> str | None:
    """Among the treatments that every outcome has: a control if one is named so, and else the one in most studies."""
    uses = Counter(name for one in each for study in one.network.studies for name in study.treatments)
    everywhere = [name for name in each[0].network.treatments if all(name in one.network.treatments for one in each)]
    return max(everywhere, key=lambda name: (bool(_CONTROL.fullmatch(name)), uses[name]), default=None)


def _lines(keys: Keys) -> str:
    texts = [
        # Short lists and mappings stay on a line, unless they are the whole of what is dumped.
        yaml.safe_dump({key: value}, allow_unicode=True, sort_keys=False, width=110, default_flow_style=style)
        for key, value in keys.items()
        for style in [None if isinstance(value, dict | list) and len(str(value)) < 100 else False]
    ]
    return "".join(texts).strip()


def _with_questions(keys: Keys, settled: Keys, measure: str) -> str:
    important = 1.25 if MEASURES[measure].ratio else 0.05 if measure == "RD" else 0.5
    examples = {"better": "lower", "important": important}
    asked = [f"# {key}: {value}" for key, value in examples.items() if key not in keys | settled]
    return "\n".join(filter(None, [_lines(keys), *asked]))


def _entry(text: str) -> str:
    return "  - " + textwrap.indent(text, "    ").lstrip()


def analysis_file(keys: Keys, refused: list[tuple[Keys, str]], name: str, data: str) -> tuple[str, Analysis]:
    """The file's text, in which the data are at `data`, and the analysis that it describes."""
    keys = {"targets": "reference", "model": "random", "formats": ["html", "pdf", "docx"]} | keys
    analysis = analyse(validate(keys))
    each = list(analysis.outcomes.values()) or [analysis]
    keys = {"data": data} | {"reference": _reference(each)} | keys | {"data": data}
    fields = {key: _lines({key: keys.pop(key)}) for key in ("targets", "model", "formats")}
    reference = keys.pop("reference")
    fields["reference"] = _lines({"reference": reference}) if reference else "# reference: Placebo"
    known: Keys = {key: keys.pop(key) for key in ("better", "important") if key in keys}
    if entries := keys.pop("outcomes", None):
        blocks = [_lines(known), "outcomes:"]
        blocks += [_entry(_with_questions(e, known, one.network.measure)) for e, one in zip(entries, each, strict=True)]
        for entry, problem in refused:
            why = textwrap.fill(f"Not analysed as it stands. {problem}"[:600], 110)
            blocks.append(textwrap.indent(f"{textwrap.indent(why, '  ')}\n{_entry(_lines(entry))}", "# "))
        fields["outcomes"] = "\n".join(filter(None, blocks))
    else:
        keys["measure"] = analysis.network.measure
        fields["outcomes"] = _with_questions(known, {}, analysis.network.measure) + "\n# outcome: What was measured"
    examples = {"example": str(each[0].targets[0]), "study": each[0].network.studies[0].name}
    fields |= {key: json.dumps(text, ensure_ascii=False) for key, text in examples.items()}
    return Template(asset("analysis.yml").decode()).substitute(fields, data=_lines(keys), name=name), analysis
