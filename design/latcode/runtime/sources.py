"""A digest of the source that a module depends on, which is the key of its kernels' cache."""

import hashlib
import re
import sys
from functools import cache
from pathlib import Path

# Parsing would be exact, but would add a fifth of a second to each start. Imports are absolute.
_IMPORT = re.compile(rb"^ *(?:from ([\w.]+) import (\([^)]*\)|.*)|import ([\w.]+))", re.MULTILINE)


@cache
def source_digest(module: str) -> str:
    """It changes with the module, and with each module of its package that it imports, directly
    or through others."""
    package = module.partition(".")[0]
    location = getattr(sys.modules.get(package), "__file__", None)
    if location is None:
        return "alone"
    top = Path(location)
    root = top.parent.parent if top.stem == "__init__" else top.parent
    sources, waiting = {}, [module]
    while waiting:
        name = waiting.pop()
        if name not in sources:
            sources[name], imported = _read(root, name)
            waiting.extend(imported)
    return hashlib.sha256(b"".join(sources[name] for name in sorted(sources))).hexdigest()[:12]


@cache
def _read(root: Path, module: str) -> tuple[bytes, list[str]]:
    """The digest of one module's text, and the modules of its package that it imports."""
    path = root.joinpath(*module.split("."))
    for file in path.with_suffix(".py"), path / "__init__.py":
        if file.is_file():
            text = file.read_bytes()
            return hashlib.sha256(text).digest(), _imports(root, module.partition(".")[0], text)
    return b"", []


def _imports(root: Path, package: str, text: bytes) -> list[str]:
    modules = []
    for origin, names, plain in _IMPORT.findall(text):
        module = (origin or plain).decode()
        if module.partition(".")[0] != package:
            continue
        modules.append(module)
        if root.joinpath(*module.split(".")).is_dir():
            # What is imported from a folder may be a module itself.
            modules.extend(f"{module}.{name}" for name in re.findall(r"\w+", names.decode()))
    return modules
