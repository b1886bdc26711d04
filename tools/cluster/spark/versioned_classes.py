"""Lists, from a folder of jars, the classes that a multi-release jar has only under META-INF/versions."""

import re
import sys
import zipfile
from pathlib import Path

VERSIONED = re.compile(r"META-INF/versions/\d+/(.*)\.class")

for jar in Path(sys.argv[1]).glob("*.jar"):
    with zipfile.ZipFile(jar) as archive:
        names = set(archive.namelist())
    for match in filter(None, map(VERSIONED.fullmatch, names)):
        if f"{match[1]}.class" not in names:
            print(match[1])
