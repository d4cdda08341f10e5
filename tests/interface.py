"""What we promise to keep. After adding to it: python -m tests.interface"""

import inspect
from importlib import import_module
from pathlib import Path

from taxinb.cli import parser
from taxinb.operators.jit.compiler import uncompiled

PINNED = Path(__file__).with_name("samples") / "interface.txt"
PACKAGES = ["", ".course", ".data", ".operators", ".study", ".textbook", ".views", ".widgets"]


def public_names():
    for package in (import_module(f"taxinb{part}") for part in PACKAGES):
        for name in sorted(package.__all__):
            yield f"{package.__name__}.{name}", getattr(package, name)


def interface():
    """One line for each name, method and flag."""
    for name, value in public_names():
        yield name + _parameters(value)
        if inspect.isclass(value) and not hasattr(value, "comm"):  # a widget's parts may change
            ours = [base for base in value.__mro__ if base.__module__.startswith("taxinb")]
            members = {
                name for base in ours for name in (*vars(base), *inspect.get_annotations(base))
            }
            for member in sorted(member for member in members if not member.startswith("_")):
                yield f"{name}.{member}{_parameters(getattr(value, member, None))}"
    for command, own in parser()._subparsers._group_actions[0].choices.items():
        for action in own._actions:
            flag = action.option_strings[-1] if action.option_strings else action.dest.upper()
            yield f"taxinb {command} {flag} {'|'.join(action.choices or ())}".rstrip()


def _parameters(value):
    if not callable(value) or (inspect.isclass(value) and issubclass(value, Exception)):
        return ""
    function = value.__init__ if hasattr(value, "comm") else uncompiled(value)
    signature = inspect.signature(function)
    bare = [
        p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"
    ]
    return str(inspect.Signature(bare))


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in interface()), "utf-8")
