"""Lists, from a folder of Spark's jars, the classes for talking to executors, which the training has none of."""

import re
import sys
import zipfile
from pathlib import Path

WANTED = re.compile(r"(org/apache/spark/(?:executor|rpc|network|scheduler/cluster|deploy/k8s)/.*)\.class")

for jar in Path(sys.argv[1]).glob("spark-*.jar"):
    with zipfile.ZipFile(jar) as archive:
        for match in filter(None, map(WANTED.fullmatch, archive.namelist())):
            print(match[1])
