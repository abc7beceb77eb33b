"""The commands' options, made from the declarations of the keys."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import wraps
from typing import Annotated, Any

from typer import Option

from cspnma_lib.cli.running import working
from cspnma_lib.errors import SettingsError
from cspnma_lib.keys import Flag
from cspnma_lib.report.settings.settings import Settings

Command = Callable[..., None]


def _flags(keys: Iterable[str]) -> Iterator[tuple[str, str, Flag]]:
    """Each option's name, its key and its declaration."""
    for key in keys:
        for flag in Settings.model_fields[key].metadata:
            if isinstance(flag, Flag):
                yield flag.name or key.replace("_", "-"), key, flag


def _parameter(name: str, flag: Flag) -> inspect.Parameter:
    kind: Any = bool if not flag.metavar else list[str] | None if flag.gather else str | None
    option = Option(f"--{name}", metavar=flag.metavar or None, help=flag.help, show_default=False)
    return inspect.Parameter(
        name.replace("-", "_"),
        inspect.Parameter.KEYWORD_ONLY,
        default=None if flag.metavar else False,
        annotation=Annotated[kind, option],
    )


def _keys(flags: Iterable[tuple[str, str, Flag]], given: Mapping[str, Any]) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    set_by: dict[str, str] = {}
    for name, key, flag in flags:
        value = given[name.replace("-", "_")]
        if value not in (None, False, (), []):
            if set_by.setdefault(key, name) != name:
                raise SettingsError(f"--{name} and --{set_by[key]} both set the {key}. Leave out either of them.")
            keys[key] = flag.sets if not flag.metavar else flag.gather(value) if flag.gather else value
    if "tau2" in keys:
        keys.setdefault("model", "random")
    return keys


def with_options(*names: str) -> Callable[[Command], Command]:
    """Give a command the options of these keys. It gets those that were used, as a mapping, in `keys`."""
    flags = list(_flags(names))

    def decorate(command: Command) -> Command:
        own = [parameter for name, parameter in inspect.signature(command).parameters.items() if name != "keys"]

        @wraps(command)
        def run(**given: Any) -> None:
            with working():
                keys = _keys(flags, given)
            command(keys=keys, **{parameter.name: given[parameter.name] for parameter in own})

        parameters = [*own, *(_parameter(name, flag) for name, _, flag in flags)]
        vars(run)["__signature__"] = inspect.Signature(parameters)
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate
