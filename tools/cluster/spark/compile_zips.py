"""Adds bytecode to the zip files in the arguments. Python otherwise compiles a zip's modules at every import."""

import importlib.util
import marshal
import shutil
import sys
import zipfile
from pathlib import Path

UNCHECKED_HASH = (1).to_bytes(4, "little")

for path in map(Path, sys.argv[1:]):
    copy = shutil.copy(path, path.with_suffix(".part"))
    with zipfile.ZipFile(copy, "a") as archive:
        names = set(archive.namelist())
        for name in sorted(names):
            if name.endswith(".py") and "/tests/" not in name and name + "c" not in names:
                source = archive.read(name)
                code = compile(source, f"{path}/{name}", "exec")
                header = importlib.util.MAGIC_NUMBER + UNCHECKED_HASH + importlib.util.source_hash(source)
                archive.writestr(name + "c", header + marshal.dumps(code))
    Path(copy).replace(path)
