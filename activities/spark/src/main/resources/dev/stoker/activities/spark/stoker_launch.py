"""Starts a step's program on a service that gives a driver no variables and takes no outputs from it."""

import base64
import json
import os
import runpy
import sys
import tempfile
from pathlib import Path

SETTINGS = json.loads(base64.b64decode("@SETTINGS@"))


def run(program: str, module: str) -> None:
    if module:
        runpy.run_module(module, run_name="__main__", alter_sys=True)
        return
    if not program.startswith("/"):
        name = program.rsplit("/", 1)[-1]
        program = next((str(Path(folder, name)) for folder in sys.path if Path(folder, name).is_file()), name)
    runpy.run_path(program, run_name="__main__")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "output")
        output.touch()
        os.environ.update(SETTINGS["env"], STOKER_OUTPUT=str(output))
        try:
            run(SETTINGS["program"], SETTINGS["module"])
        except SystemExit as end:
            if end.code:
                raise
        mark = os.environ["STOKER_OUTPUT_MARK"]
        lines = output.read_text(encoding="utf-8").split("\n")
        sys.stdout.flush()
        sys.stdout.buffer.write("".join(f"\n{mark}{line}{mark}\n" for line in lines if lines != [""]).encode())


main()
