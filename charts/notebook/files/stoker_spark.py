"""A Spark session for a notebook: with executor pods in the notebook chart, and local anywhere else."""

from __future__ import annotations

import os
import re
import uuid
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

_OWN_FILES = "/etc/notebook"
_DEFAULTS = {
    "spark.hadoop.fs.s3.impl": "org.apache.hadoop.fs.s3a.S3AFileSystem",
    # Spark waits 10 s, and Spark 4 does not start if its first call takes longer.
    "spark.kubernetes.driver.connectionTimeout": "60000",
    "spark.kubernetes.driver.requestTimeout": "60000",
}
_HADOOP = {"core-site", "hdfs-site", "hive-site", "spark-hive-site", "mapred-site"}
_ESCAPES = {"t": "\t", "n": "\n", "r": "\r", "f": "\f"}


def session(
    executors: int = 2,
    cores: int | None = None,
    memory: str | None = None,
    conf: Mapping[str, object] | None = None,
    settings: Sequence[str] = (),
) -> SparkSession:
    """Stops the session that is open, if any, and starts one with this many executors.

    `settings` names files as a pipeline's `spark.settings` does. They go over the chart's, and `conf` over them.
    """
    from pyspark import SparkContext
    from pyspark.sql import SparkSession

    if executors < 1:
        raise ValueError("a session needs at least 1 executor")
    pod = os.environ.get("STOKER_NOTEBOOK_POD")
    merged = {"spark.app.name": pod or "notebook", **_DEFAULTS}
    if pod:
        # Java ignores HOME, and the image gives its user a home that does not exist.
        merged["spark.jars.ivy"] = str(Path.home() / ".ivy")
    for path in ([f"{_OWN_FILES}/settings"] if pod else []) + list(settings):
        merged.update(read_settings(path))
    given = {"spark.executor.cores": cores, "spark.executor.memory": memory, **(conf or {})}
    merged.update({key: _text(value) for key, value in given.items() if value is not None})
    threads = executors * int(merged.get("spark.executor.cores", 1))
    merged.update(_in_cluster(pod, executors) if pod else {"spark.master": f"local[{threads}]"})

    if SparkContext._active_spark_context is not None:
        SparkSession.builder.getOrCreate().stop()
    return SparkSession.builder.config(map=merged).getOrCreate()


def _in_cluster(pod: str, executors: int) -> dict[str, str]:
    return {
        "spark.master": "k8s://https://kubernetes.default.svc",
        "spark.executor.instances": str(executors),
        "spark.driver.host": os.environ["STOKER_NOTEBOOK_HOST"],
        "spark.driver.bindAddress": os.environ["STOKER_NOTEBOOK_IP"],
        "spark.authenticate": "true",
        "spark.authenticate.secret.file": f"{_OWN_FILES}/auth",
        "spark.kubernetes.namespace": os.environ["STOKER_NOTEBOOK_NAMESPACE"],
        # Makes this pod the executors' owner, so that they go when it does.
        "spark.kubernetes.driver.pod.name": pod,
        "spark.kubernetes.container.image": os.environ["STOKER_NOTEBOOK_IMAGE"],
        "spark.kubernetes.resource.type": "python",
        "spark.kubernetes.memoryOverheadFactor": "0.4",
        "spark.kubernetes.executor.podNamePrefix": f"{pod[:36].rstrip('-.')}-{uuid.uuid4().hex[:8]}",
        "spark.kubernetes.executor.podTemplateFile": f"{_OWN_FILES}/executor.yaml",
        "spark.kubernetes.executor.disableConfigMap": "true",
        "spark.kubernetes.driver.service.deleteOnTermination": "false",
    }


def read_settings(path: str) -> dict[str, str]:
    """Reads a properties file, or a list of EMR classifications in JSON or YAML."""
    text = Path(path).read_text(encoding="utf-8")
    if not re.match(r"\s*[-\[{]", re.sub(r"(?m)^\s*#.*", "", text)):
        return _properties(text)
    import yaml

    entries = yaml.load(text, yaml.BaseLoader)
    return _classifications(entries if isinstance(entries, list) else [entries])


def _properties(text: str) -> dict[str, str]:
    uncommented = re.sub(r"(?m)(?<!\\\n)^[ \t]*[#!].*", "", text)
    joined = re.sub(r"\\(\n[ \t]*|.)", lambda found: "" if found[1][0] == "\n" else found[0], uncommented)
    pairs = re.findall(r"(?m)^[ \t]*((?:\\.|[^\s=:\\])+)[ \t]*[=:]?(.*)", joined)
    return {_unescaped(key): _unescaped(value).strip() for key, value in pairs}


def _unescaped(text: str) -> str:
    return re.sub(
        r"\\(?:u([0-9a-fA-F]{4})|(.))",
        lambda found: chr(int(found[1], 16)) if found[1] else _ESCAPES.get(found[2], found[2]),
        text,
    )


def _classifications(entries: list[dict[str, Any]]) -> dict[str, str]:
    conf: dict[str, str] = {}
    for entry in entries:
        fields = {name.lower(): value for name, value in entry.items()}
        kind, properties = fields["classification"], fields.get("properties", {})
        if kind == "spark-env":
            conf.update(_classifications(fields.get("configurations", [])))
        elif kind == "export":
            os.environ.update(properties)
            conf.update({f"spark.executorEnv.{name}": value for name, value in properties.items()})
        elif kind == "spark-defaults" or kind in _HADOOP:
            prefix = "spark.hadoop." if kind in _HADOOP else ""
            conf.update({prefix + key: value for key, value in properties.items()})
    return conf


def _text(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)
