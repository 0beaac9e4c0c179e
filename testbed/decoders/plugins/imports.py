"""What a plug-in's code imports: files beside it, and libraries."""

import ast
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import invalidate_caches
from pathlib import Path

_folders: list[str] = []  # Those of the plug-ins so far, the latest first.


def imports_of(
    source: str | bytes, root: Path, package: str = ""
) -> tuple[dict[str, bytes], set[str]]:
    """The source of each module under `root` that is imported, at any depth or time; and the
    top-level names of the others.
    """
    own: dict[str, bytes] = {}
    others: set[str] = set()
    waiting = [*_names_in(source, package)]
    while waiting:
        name = waiting.pop()
        if name.partition(".")[0] == "testbed":  # A clone may lie under `root` too.
            continue
        stem = root.joinpath(*name.split("."))
        file = next(
            (p for p in (stem / "__init__.py", stem.with_suffix(".py")) if p.is_file()), None
        )
        if file and name not in own:
            own[name] = file.read_bytes()
            waiting += _names_in(own[name], ".".join(file.parent.relative_to(root).parts))
        elif not file and "." not in name:
            others.add(name)
    return dict(sorted(own.items())), others


def _names_in(source: str | bytes, package: str) -> Iterator[str]:
    """`import a.b` gives a and a.b. What is imported from a module may be a module too."""
    with suppress(SyntaxError, ValueError, RecursionError):  # Running it will say what is wrong.
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import | ast.ImportFrom):
                level, module = getattr(node, "level", 0), getattr(node, "module", None)
                above = package.split(".")[: 1 - level or None] if level else []
                for alias in node.names:
                    parts = [*above, *(module or "").split("."), *alias.name.split(".")]
                    parts = [part for part in parts if part.isidentifier()]
                    yield from (".".join(parts[: end + 1]) for end in range(len(parts)))


@contextmanager
def importing_beside(file: Path, source: str) -> Iterator[None]:
    """Run a plug-in's file so that it finds its neighbours, as they are now.

    Its folder comes after the libraries, so that a stray file cannot take a library's place.
    """
    folder = file.expanduser().absolute().parent
    libraries = [entry for entry in sys.path if entry not in _folders]
    if str(folder) not in libraries:
        _folders[:] = dict.fromkeys((str(folder), *_folders))
        sys.path[:] = [*libraries, *_folders]
    for name in imports_of(source, folder)[0]:
        origin = Path(getattr(sys.modules.get(name), "__file__", None) or "")
        top, homes = name.partition(".")[0], (str(folder), *_folders)
        places = [Path(home, stem) for home in homes for stem in (top, f"{top}.py")]
        if top != "testbed" and any(map(origin.is_relative_to, places)):
            del sys.modules[name]
    invalidate_caches()
    # Bytecode is dated to the second, and would hide a quick edit.
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        yield
    finally:
        sys.dont_write_bytecode = before
