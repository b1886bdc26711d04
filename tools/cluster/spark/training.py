"""A job that loads the classes that the suite's jobs do. Its Kubernetes is a stand-in of its own, on loopback."""

import base64
import hashlib
import http.server
import json
import os
import threading
from pathlib import Path

from pyspark import SparkConf, SparkContext
from pyspark.sql import SparkSession, functions

POD = {"apiVersion": "v1", "kind": "Pod", "metadata": {"name": "p", "uid": "1"}, "spec": {"containers": [{}]}}
WEBSOCKET_GUID = "258EAFA5-E914-47DA-95CA-C5AB0DC85B11"
asked_for_executor = threading.Event()


class Api(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def answer(self, body):
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def do_GET(self):
        if key := self.headers["Sec-WebSocket-Key"]:
            self.send_response(101)
            self.send_header("Upgrade", "websocket")
            self.send_header("Connection", "Upgrade")
            digest = hashlib.sha1((key + WEBSOCKET_GUID).encode()).digest()
            self.send_header("Sec-WebSocket-Accept", base64.b64encode(digest).decode())
            self.end_headers()
            self.rfile.read(1)
            self.close_connection = True
        else:
            found = POD if self.path.endswith("/pods/p") else {"apiVersion": "v1", "kind": "PodList", "items": []}
            self.answer(json.dumps(found).encode())

    def do_POST(self):
        self.answer(self.rfile.read(int(self.headers["Content-Length"])))
        asked_for_executor.set()


def start_on_kubernetes():
    api = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Api)
    threading.Thread(target=api.serve_forever, daemon=True).start()
    Path("executor.json").write_text(json.dumps(POD))
    settings = {
        "spark.authenticate": "true",
        "spark.scheduler.minRegisteredResourcesRatio": "0",
        "spark.kubernetes.container.image": "none",
        "spark.kubernetes.driver.pod.name": "p",
        "spark.kubernetes.driver.requestTimeout": "60000",
        "spark.kubernetes.executor.podTemplateFile": "executor.json",
        "spark.kubernetes.executor.disableConfigMap": "true",
        "spark.kubernetes.executor.deleteOnTermination": "false",
        "spark.kubernetes.driver.service.deleteOnTermination": "false",
        "spark.kubernetes.driver.ownPersistentVolumeClaim": "false",
    }
    with SparkContext(f"k8s://http://127.0.0.1:{api.server_port}", conf=SparkConf().setAll(settings.items())):
        asked_for_executor.wait(60)


def work_locally():
    conf = SparkConf().set("spark.eventLog.enabled", "true").set("spark.eventLog.dir", os.getcwd())
    with SparkContext("local[1]", conf=conf.set("spark.eventLog.compress", "false")) as context:
        context.range(10).map(str).saveAsTextFile("text")
        context.textFile("text").map(lambda line: (line, 1)).reduceByKey(max).collect()
        spark = SparkSession(context)
        spark.sql("create table numbers using parquet as select id from range(10)")
        spark.sql("cache table numbers")
        spark.sql("select id % 2, sum(id) from numbers where id > :least group by 1 order by 1", {"least": 1}).show()
        spark.range(1).select(functions.udf(lambda n: str(n), useArrow=False)("id")).write.csv("csv")
        spark.read.csv("csv").collect()


start_on_kubernetes()
work_locally()
