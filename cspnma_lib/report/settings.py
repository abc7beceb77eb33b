"""The keys of an analysis file, and reading one with messages that name the line."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

import yaml
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, field_validator

from cspnma_lib.errors import SettingsError, suggest


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _lower(value: Any) -> Any:
    return value.lower() if isinstance(value, str) else value


Texts = Annotated[list[str], BeforeValidator(_as_list)]
AnyCase = BeforeValidator(_lower)


class _Keys(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False)


class Subset(_Keys):
    """A sensitivity analysis: studies to leave out, by name or by their value in a column."""

    name: str | None = None
    leave_out: Annotated[Texts | dict[str, Texts], Field(min_length=1)]


class Settings(_Keys):
    """An analysis file. Keys are only ever added, so that older files keep opening."""

    data: str
    title: str | None = None
    authors: Texts = []
    outcome: str | None = None
    source: str | None = None
    caveat: str | None = None

    measure: Annotated[str | None, BeforeValidator(lambda v: v.upper() if isinstance(v, str) else v)] = None
    correction: Annotated[Literal["zero-cells", "all"], AnyCase] = "zero-cells"
    columns: dict[str, str] = {}
    sheet: str | None = None
    scale: str | None = None
    direction: str | None = None
    multi_arm_correlation: float | None = None
    subnetwork: str | None = None

    model: Annotated[Literal["common", "random"] | None, AnyCase] = None
    tau2: float | str | None = None
    level: float = 0.95
    better: Annotated[Literal["lower", "higher"] | None, AnyCase] = None
    reference: str | None = None
    targets: str | list[str | dict[str, str] | tuple[str, str]] = "reference"
    sensitivity: list[Subset] = []
    share: Annotated[Literal["variance", "path"], AnyCase] = "variance"
    funnel_order: list[str] | None = None

    formats: Annotated[
        list[Annotated[Literal["html", "pdf", "docx"], AnyCase]],
        BeforeValidator(_as_list),
        Field(min_length=1),
    ] = ["html", "pdf"]
    text: dict[str, str] = {}
    prisma: dict[str, str] = {}

    @field_validator("tau2", mode="before")
    @classmethod
    def _number_or_method(cls, value: Any) -> Any:
        try:
            return float(value) if isinstance(value, str) else value
        except ValueError:
            return value.lower()

    @field_validator("level")
    @classmethod
    def _percent(cls, value: float) -> float:
        return value / 100 if 50 <= value < 100 else value

    def reading(self) -> dict[str, Any]:
        """The arguments of `read` that say how the file is laid out."""
        keys = {"columns", "sheet", "scale", "direction", "multi_arm_correlation", "subnetwork"}
        return self.model_dump(include=keys, exclude_defaults=True)


_SHAPES = {
    "targets": 'Write reference, all, or a list such as ["B vs A", "C vs A"].',
    "sensitivity": "Write a list of entries such as `- leave_out: [Trial 1]` or `- leave_out: {rob: high}`.",
    "authors": "Write a list of names; quote a name that holds a colon.",
}


def validate(values: Mapping[str, Any], place: Callable[[str], str] = lambda key: "") -> Settings:
    """`place` says where a key was written."""
    try:
        return Settings.model_validate({key: value for key, value in values.items() if value is not None})
    except ValidationError as error:
        problems: dict[str, str] = {}
        for item in error.errors():
            key = str(item["loc"][0])
            if item["type"] == "extra_forbidden":
                known = Settings.model_fields if len(item["loc"]) == 1 else Subset.model_fields
                text = f'"{item["loc"][-1]}" is not a known key. {suggest(str(item["loc"][-1]), known)}'
                problems[key] = place(key) + text
                continue
            if item["type"] == "missing" and key == "data":
                text = 'The key "data" is missing. Give the path of the data file, or the name of a dataset.'
            else:
                text = f"{key} cannot be {values.get(key)!r}. {_SHAPES.get(key, item['msg'] + '.')}"
            problems.setdefault(key, place(key) + text)
        raise SettingsError("\n".join(problems.values())) from None


def _value(node: yaml.Node, where: str) -> Any:
    """Scalars stay as they were typed, so that a treatment called 001 or NO is not made a number or false."""
    if isinstance(node, yaml.SequenceNode):
        return [_value(item, where) for item in node.value]
    if isinstance(node, yaml.MappingNode):
        found = {}
        for key, value in node.value:
            if str(key.value) in found:
                line = key.start_mark.line + 1
                raise SettingsError(f'{where}, line {line}: "{key.value}" is given twice. Keep one of them.')
            found[str(key.value)] = _value(value, where)
        return found
    return None if node.tag.endswith(":null") else node.value


def read_text(path: Path) -> str:
    """A text file that a user wrote, with a byte-order mark or without."""
    try:
        raw = path.read_bytes()
        return raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig").replace("\r\n", "\n")
    except OSError as error:
        raise SettingsError(f"{path} cannot be read ({error.strerror}). Check its name and folder.") from None
    except UnicodeDecodeError as error:
        line = raw[: error.start].count(b"\n") + 1
        raise SettingsError(f"{path}, line {line}: the text is not UTF-8. Save the file as UTF-8.") from None


def read_yaml(path: Path) -> yaml.MappingNode:
    try:
        text = read_text(path)
        if any(isinstance(token, yaml.AliasToken) for token in yaml.scan(text, yaml.SafeLoader)):
            raise SettingsError(f"{path}: a value starts with *. Put it in quotes; YAML aliases are not read.")
        node = yaml.compose(text, yaml.SafeLoader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        raise SettingsError(
            f"{path}{f', line {mark.line + 1}' if mark else ''}: this is not valid YAML "
            f"({getattr(error, 'problem', 'it holds a control character')}). "
            "Indent with spaces, and put quotes around a value that holds a colon."
        ) from None
    if not isinstance(node, yaml.MappingNode):
        raise SettingsError(f'{path} holds no settings. Write one to a line, such as "data: trials.csv".')
    return node


def read_settings(path: Path) -> Settings:
    node = read_yaml(path)
    lines = {str(key.value): key.start_mark.line + 1 for key, _ in node.value}
    return validate(
        _value(node, str(path)), lambda key: f"{path}, line {lines[key]}: " if key in lines else f"{path}: "
    )
