"""Passes connections that show a client certificate on to a Temporal on loopback.

usage: tls_front.py FOLDER   The folder holds ca.crt, server.crt and server.key.
"""

import asyncio
import contextlib
import ssl
import sys


async def copy(source: asyncio.StreamReader, target: asyncio.StreamWriter) -> None:
    with contextlib.suppress(OSError), contextlib.closing(target):
        while data := await source.read(65536):
            target.write(data)
            await target.drain()


async def relay(from_client: asyncio.StreamReader, to_client: asyncio.StreamWriter) -> None:
    with contextlib.closing(to_client):
        from_server, to_server = await asyncio.open_connection("127.0.0.1", 7233)
        await asyncio.gather(copy(from_client, to_server), copy(from_server, to_client))


async def main(folder: str) -> None:
    tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH, cafile=f"{folder}/ca.crt")
    tls.verify_mode = ssl.CERT_REQUIRED
    tls.load_cert_chain(f"{folder}/server.crt", f"{folder}/server.key")
    tls.set_alpn_protocols(["h2"])
    server = await asyncio.start_server(relay, "0.0.0.0", 7443, ssl=tls)
    await server.serve_forever()


asyncio.run(main(sys.argv[1]))
