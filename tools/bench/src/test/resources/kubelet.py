"""The log endpoint of a simulated kubelet: one line for each pod, and a followed log then stays open."""

import asyncio
import ssl
import subprocess
import time

# A log gives the same times to every read.
TIME = time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime())
LOG = f"{TIME}.000000000Z ::stoker-start::\n{TIME}.000000001Z simulated\n".encode()


async def serve(reader, writer):
    try:
        while True:
            request = await reader.readuntil(b"\r\n\r\n")
            writer.write(b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n")
            if request.startswith(b"GET /containerLogs/"):
                writer.write(b"%x\r\n%s\r\n" % (len(LOG), LOG))
            if b"follow=true" not in request:
                writer.write(b"0\r\n\r\n")
    except (asyncio.IncompleteReadError, OSError):
        writer.close()


async def main():
    subprocess.run("openssl req -x509 -nodes -subj /CN=node -keyout /tmp/key -out /tmp/crt".split(), check=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain("/tmp/crt", "/tmp/key")
    server = await asyncio.start_server(serve, port=10250, ssl=context)
    print("listening", flush=True)
    await server.serve_forever()


asyncio.run(main())
