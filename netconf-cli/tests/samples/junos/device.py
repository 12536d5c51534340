"""A device on the standard streams: device.py FILE [CAPABILITY...].

It answers a read with the file inside <data>, a write with <ok/>, and any other rpc with the file. A read of its
library gets library.xml. Requests go to requests.log.
"""
import re
import sys
from pathlib import Path
from xml.sax.saxutils import escape

BASE = "urn:ietf:params:xml:ns:netconf:base:1.0"
CAPABILITIES = [f"urn:ietf:params:netconf:{it}:1.0" for it in ("base", "capability:candidate")] + sys.argv[2:]
FILE = Path(sys.argv[1])


def send(message):
    print(message, end="]]>]]>", flush=True)


def answer(request):
    if "<get-config" in request or "<get " in request:
        return f"<data>{(FILE.with_name('library.xml') if 'modules-state' in request else FILE).read_text()}</data>"
    return "<ok/>" if re.search("<(lock|unlock|edit-config|commit|close-session)", request) else FILE.read_text()


offered = "".join(f"<capability>{escape(it)}</capability>" for it in CAPABILITIES)
send(f'<hello xmlns="{BASE}"><capabilities>{offered}</capabilities><session-id>1</session-id></hello>')
pending = b""
while chunk := sys.stdin.buffer.read1():
    *messages, pending = (pending + chunk).split(b"]]>]]>")
    for message in map(bytes.decode, messages):
        if found := re.search(r'message-id="([^"]*)"', message):
            with FILE.with_name("requests.log").open("a") as log:
                print(message, file=log)
            send(f'<rpc-reply xmlns="{BASE}" message-id="{found[1]}">{answer(message)}</rpc-reply>')
