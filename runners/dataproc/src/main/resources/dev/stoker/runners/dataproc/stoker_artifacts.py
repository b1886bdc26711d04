"""Runs a job between the fetching of its inputs and the saving of its artifacts, with the cluster's own rights."""

import base64
import json
import os
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path

SETTINGS = json.loads(base64.b64decode("@SETTINGS@"))

# The job may change its variables, and the programs that run after it must not see that.
ENVIRONMENT = dict(os.environ)


def shell(what: str, root: str, script: str, *arguments: str) -> None:
    command = ["bash", "-o", "pipefail", "-c", script, "stoker", *arguments]
    if subprocess.call(command, cwd=root, env=ENVIRONMENT, stdin=subprocess.DEVNULL):
        sys.exit(f"stoker: cannot {what}")


def main() -> None:
    own = [SETTINGS[name] for name in ("main", "helper", "requests") if SETTINGS[name]]
    launcher, helper, requests = (SETTINGS[name].rsplit("/", 1)[-1] for name in ("main", "helper", "requests"))
    with tempfile.TemporaryDirectory() as root:
        shell("fetch its own files", root, 'hadoop fs -get "$@" .', *own)
        for variable, folder in SETTINGS["variables"].items():
            Path(root, folder).mkdir()
            os.environ[variable] = str(Path(root, folder))
        if SETTINGS["inputs"]:
            script = 'hadoop fs -cat "$1" | java -jar "$2" serve "$PWD" >/dev/null'
            shell("fetch the inputs", root, script, SETTINGS["inputs"], helper)
        runpy.run_path(str(Path(root, launcher)), run_name="__main__")
        sys.stdout.flush()
        if requests:
            script = 'java -jar "$2" serve "$PWD" <"$3" | hadoop fs -put -f - "$1"'
            shell("save the artifacts", root, script, SETTINGS["artifacts"], helper, requests)


main()
