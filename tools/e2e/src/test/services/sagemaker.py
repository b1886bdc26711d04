"""moto on loopback, with what it lacks: a Processing job that runs on local Spark, logs, and can be stopped.

Arguments: the port, and a folder that stands for the machines' disks. GET /jobs lists what was started.
"""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import boto3
from moto.server import DomainDispatcherApplication, create_backend_app
from werkzeug.serving import run_simple
from werkzeug.wrappers import Request, Response

PORT, DISKS = int(sys.argv[1]), Path(sys.argv[2])
GROUP = "/aws/sagemaker/ProcessingJobs"
PAGE = 2

moto = DomainDispatcherApplication(create_backend_app)
aws = boto3.Session(aws_access_key_id="made-up", aws_secret_access_key="made-up", region_name="eu-west-1")
s3, logs = (aws.client(service, endpoint_url=f"http://127.0.0.1:{PORT}") for service in ("s3", "logs"))
lock = threading.Lock()
states = {}
processes = {}


def log(stream, message):
    event = {"timestamp": int(time.time() * 1000), "message": message}
    logs.put_log_events(logGroupName=GROUP, logStreamName=stream, logEvents=[event])


def run(job):
    name = job["ProcessingJobName"]
    disk = DISKS / name
    for channel in (each["S3Input"] for each in job["ProcessingInputs"]):
        bucket, prefix = channel["S3Uri"].removeprefix("s3://").split("/", 1)
        for item in s3.list_objects_v2(Bucket=bucket, Prefix=prefix)["Contents"]:
            file = Path(f"{disk}{channel['LocalPath']}", item["Key"].removeprefix(prefix))
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(s3.get_object(Bucket=bucket, Key=item["Key"])["Body"].read())
    groups = json.loads((disk / "opt/ml/processing/input/conf/configuration.json").read_text())
    defaults = [group["Properties"] for group in groups if group["Classification"] == "spark-defaults"]
    (disk / "spark-defaults.conf").write_text("".join(f"{k} {v}\n" for each in defaults for k, v in each.items()))
    (disk / "smspark-submit").write_text('#!/bin/sh\nexec spark-submit --master "local[1]" "$@"\n')
    (disk / "smspark-submit").chmod(0o755)
    count = job["ProcessingResources"]["ClusterConfig"]["InstanceCount"]
    streams = [f"{name}/algo-{host + 1}-1700000000" for host in range(count)]
    (disk / "opt/ml/config").mkdir()
    hosts = [f"algo-{host + 1}" for host in range(count)]
    (disk / "opt/ml/config/resourceconfig.json").write_text(json.dumps({"current_host": hosts[0], "hosts": hosts}))
    for stream in streams:
        logs.create_log_stream(logGroupName=GROUP, logStreamName=stream)
        log(stream, f"{stream.split('/')[1][:6]} is up")
    with lock:
        processes[name] = process = subprocess.Popen(
            [word.replace("/opt/ml", f"{disk}/opt/ml") for word in job["AppSpecification"]["ContainerEntrypoint"]],
            env=os.environ | {"PATH": f"{disk}:{os.environ['PATH']}", "SPARK_CONF_DIR": str(disk)},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            start_new_session=True,
        )
        states[name]["ProcessingStartTime"] = time.time()
        if states[name]["ProcessingJobStatus"] == "Stopping":
            os.killpg(process.pid, signal.SIGKILL)
    for line in process.stdout:
        if line.strip():
            log(streams[0], line.rstrip("\n"))
    code = process.wait()
    for channel in (each["S3Output"] for each in job.get("ProcessingOutputConfig", {}).get("Outputs", [])):
        bucket, prefix = channel["S3Uri"].removeprefix("s3://").split("/", 1)
        for file in Path(f"{disk}{channel['LocalPath']}").glob("*"):
            s3.put_object(Bucket=bucket, Key=f"{prefix}/{file.name}", Body=file.read_bytes())
    with lock:
        state = states[name]
        stopped = state["ProcessingJobStatus"] == "Stopping"
        state.update(ProcessingJobStatus="Stopped" if stopped else "Failed" if code else "Completed")
        state.update(ProcessingEndTime=time.time())
        if code and not stopped:
            state.update(FailureReason=f"AlgorithmError: See job logs for more information, exit code: {code}")


def refusal(kind, message):
    return Response(json.dumps({"__type": kind, "message": message}), 400)


def sagemaker(action, body, request):
    name = body["ProcessingJobName"]
    if action == "CreateProcessingJob" and name in states:
        return refusal("ResourceInUse", "Job name must be unique")
    if action == "StopProcessingJob":
        if states[name]["ProcessingJobStatus"] != "InProgress":
            return refusal("ValidationException", "The job is not in progress")
        states[name]["ProcessingJobStatus"] = "Stopping"
        if name in processes and processes[name].poll() is None:
            os.killpg(processes[name].pid, signal.SIGKILL)
        return Response("{}")
    answer = request.get_response(body)
    if answer.status_code == 200 and action == "CreateProcessingJob":
        states[name] = {"ProcessingJobStatus": "InProgress"}
        threading.Thread(target=run, args=(body,), daemon=True).start()
    elif answer.status_code == 200:
        described = {key: value for key, value in json.loads(answer.data).items() if not key.endswith("Time")}
        answer.set_data(json.dumps(described | states[name]))
    return answer


class Call(Request):
    def get_response(self, body):
        """moto's answer to this call with another body."""
        other = Request.from_values(
            self.path,
            self.root_url,
            method="POST",
            headers=[h for h in self.headers if h[0] != "Content-Length"],
            data=json.dumps(body),
        )
        return Response.from_app(moto, other.environ, buffered=True)


@Call.application
def application(request):
    service, _, action = request.headers.get("X-Amz-Target", "").partition(".")
    if request.path == "/jobs":
        staged = [item["Key"] for item in s3.list_objects_v2(Bucket="staging").get("Contents", [])]
        return Response(
            json.dumps({"jobs": {k: v["ProcessingJobStatus"] for k, v in states.items()}, "staged": staged})
        )
    if service == "SageMaker":
        with lock:
            return sagemaker(action, json.loads(request.data), request)
    if action == "GetLogEvents":
        return request.get_response(json.loads(request.data) | {"limit": PAGE})
    return moto


def prepare():
    logs.create_log_group(logGroupName=GROUP)
    s3.create_bucket(Bucket="staging", CreateBucketConfiguration={"LocationConstraint": "eu-west-1"})
    print("ready", flush=True)


threading.Timer(0.5, prepare).start()
run_simple("127.0.0.1", PORT, application, threaded=True)
