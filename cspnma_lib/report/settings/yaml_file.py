"""Reading an analysis file, with messages that name the line."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import yaml

from cspnma_lib.errors import CspnmaError, KeyPath, SettingsError, problems_in, reworded
from cspnma_lib.report.settings.settings import Settings, validate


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


def line_of(node: yaml.Node, path: KeyPath) -> int | None:
    """The line of the innermost key on the path that the file has."""
    line = None
    for step in path:
        if isinstance(node, yaml.MappingNode):
            inner = {str(key.value): (key, value) for key, value in node.value}
        else:
            inner = {str(i): (item, item) for i, item in enumerate(node.value) if isinstance(item, yaml.Node)}
        if str(step) not in inner:
            break
        key, node = inner[str(step)]
        line = key.start_mark.line + 1
    return line


@contextmanager
def within(path: Path | None) -> Iterator[None]:
    """Say which analysis file an error belongs to, and for each problem of a key, which line."""
    try:
        yield
    except CspnmaError as error:
        if path and not str(error).startswith(str(path)):
            found = problems_in(error)
            node = read_yaml(path) if path.suffix != ".ipynb" and any(key for key, _ in found) else None
            lines = [node and line_of(node, key) for key, _ in found]
            places = [f"{path}, line {line}" if line else path for line in lines]
            reworded(error, [((), f"{place}: {text}") for place, (_, text) in zip(places, found, strict=True)])
        raise


def read_settings(path: Path) -> Settings:
    with within(path):
        return validate(_value(read_yaml(path), str(path)))
