"""What programs can see of the package, as plain values."""

import inspect
import json

import typer.main

import cspnma_lib as csp
from cspnma_lib.bundled import bundled


def signature(function):
    """Each parameter as [name, kind], with the repr of its default if it has one."""
    return [
        [p.name, p.kind.name.lower(), *([] if p.default is p.empty else [repr(p.default)])]
        for p in inspect.signature(function).parameters.values()
    ]


def _members(prefix, owner, names):
    for name in names:
        value = getattr(owner, name)
        if inspect.ismodule(value):
            yield from _members(f"{prefix}{name}.", value, value.__all__)
        elif inspect.isclass(value) and issubclass(value, Exception):
            yield prefix + name, [base.__name__ for base in value.__mro__]
        else:
            # A Fit comes from `fit`: its constructor takes private values.
            yield prefix + name, signature(value) if callable(value) and value is not csp.Fit else None


def names():
    """Every public name, with its signature, its bases if it is an error, or None if it is a value."""
    analysis = csp.Analysis("hasselblad1998")
    examples = [analysis, analysis.fit, analysis.network, analysis.decompose(), csp.PaperRerun({})]
    examples += [csp.Contrasts("Trial", [("A", "B")], [0.0], [[1.0]]), analysis.network.studies[0], analysis.targets[0]]
    found = dict(_members("", csp, csp.__all__))
    for example in examples:
        public = [name for name in dir(example) if not name.startswith("_") and not hasattr(tuple, name)]
        found |= _members(f"{type(example).__name__}.", example, public)
    return found


def _commands(words, command):
    options = {}
    for place, p in enumerate(command.params):
        default = None if p.default in (None, False) else str(getattr(p.default, "value", p.default))
        about = {
            "default": default,
            "required": p.required,
            "value": not getattr(p, "is_flag", False),
            "repeats": p.multiple or p.nargs == -1,
        }
        if p.param_type_name == "argument":
            options[f"argument {sum(q.param_type_name == 'argument' for q in command.params[:place]) + 1}"] = about
        else:
            options |= dict.fromkeys(p.opts, about)
    yield " ".join(words), options
    for name, inner in getattr(command, "commands", {}).items():
        yield from _commands([*words, name], inner)


def commands(app):
    return dict(_commands(["cspnma"], typer.main.get_command(app)))


def parameters(template):
    """The defaults of a bundled template."""
    cells = json.loads((bundled("templates") / f"{template}.ipynb").read_bytes())["cells"]
    [source] = ["".join(cell["source"]) for cell in cells if "parameters" in cell["metadata"].get("tags", [])]
    found = {}
    exec(source, {}, found)
    return found
