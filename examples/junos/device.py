"""A small Junos on the standard streams: device.py CAPTURES real|cleaned.

It answers rpcs with captured replies, either as Junos sent them or cleaned of Junos's spelling. Its configuration
starts as a saved one, and comes in the xnm namespace.
"""
import copy
import re
import sys
import xml.etree.ElementTree as ET
from collections.abc import Iterator
from pathlib import Path

BASE = "urn:ietf:params:xml:ns:netconf:base:1.0"
CAPABILITIES = [
    "urn:ietf:params:netconf:base:1.0",
    *(f"urn:ietf:params:netconf:capability:{name}:1.0" for name in ("candidate", "confirmed-commit", "validate")),
    "http://xml.juniper.net/netconf/junos/1.0",
]
# By rpc: its module, and its reply.
REPLIES = {
    "get-chassis-inventory": ("chassis", "data-chassis-inventory.xml"),
    "get-interface-information": ("interfaces", "data-interface-information.xml"),
    "get-route-summary-information": ("route", "data-route-summary.xml"),
    "get-software-information": ("version", "data-keepalive-comment.xml"),
    "ping": ("ping", "data-ping.xml"),
    "request-package-add": ("request", "data-package-add-output.xml"),
    "request-vmhost-reboot": ("request", "warning-between-outputs.xml"),
}


def parse(text: str) -> ET.Element:
    """The elements by their local names."""
    root = ET.fromstring(text)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def cleaned(reply: str, module: str) -> str:
    """The reply as a device would send it that keeps to its modules."""
    root = parse(reply)
    for element in root.iter():
        element.attrib, element.text, element.tail = {}, (element.text or "").strip(), None
    results: dict[str, ET.Element] = {}
    for result in root.findall("*/multi-routing-engine-item/*") or root:
        if result.tag in results:
            results[result.tag].text = f"{results[result.tag].text}\n{result.text}"
        elif result.tag not in ("cli", "pipe", "re-name", "rpc-error"):
            result.set("xmlns", f"http://yang.juniper.net/junos-qfx/rpc/{module}")
            results[result.tag] = result
    return "".join(ET.tostring(result, encoding="unicode") for result in results.values())


def merge(target: ET.Element, edits: ET.Element) -> None:
    for edit in edits:
        key = edit.findtext("name")
        found = next((it for it in target.findall(edit.tag) if key in (None, it.findtext("name"))), None)
        if edit.get(f"{{{BASE}}}operation") == "delete":
            if found is not None:
                target.remove(found)
            continue
        if found is None:
            found = ET.SubElement(target, edit.tag)
        found.text = edit.text
        merge(found, edit)


class Device:
    def __init__(self, captures: Path, is_cleaned: bool) -> None:
        self.captures, self.is_cleaned = captures, is_cleaned
        self.running = parse((captures / "saved-configuration-leaf.xml").read_text())[0]
        self.running.attrib = {"xmlns": "http://xml.juniper.net/xnm/1.1/xnm", "junos:commit-user": "root"}
        self.candidate = copy.deepcopy(self.running)

    def answer(self, operation: ET.Element) -> str:
        """The content of the reply."""
        name = operation.tag
        if name in REPLIES:
            module, file = REPLIES[name]
            reply = (self.captures / file).read_text()
            return cleaned(reply, module) if self.is_cleaned else re.sub(r"</?rpc-reply[^>]*>", "", reply)
        if name == "get-config":
            source = self.running if operation.find("source/running") is not None else self.candidate
            return f"<data>{ET.tostring(source, encoding='unicode')}</data>"
        if name == "edit-config":
            merge(self.candidate, operation.findall("config/configuration")[0])
        elif name in ("commit", "commit-configuration"):
            self.running = copy.deepcopy(self.candidate)
        elif name in ("discard-changes", "unlock"):
            self.candidate = copy.deepcopy(self.running)
        elif name not in ("lock", "validate", "close-session") or operation.find("target/running") is not None:
            return (
                "<rpc-error><error-type>protocol</error-type><error-tag>operation-not-supported</error-tag>"
                "<error-severity>error</error-severity></rpc-error>"
            )
        return "<ok/>"


def messages() -> Iterator[ET.Element]:
    pending = b""
    while byte := sys.stdin.buffer.read(1):
        pending += byte
        if pending.endswith(b"]]>]]>"):
            yield parse(pending.removesuffix(b"]]>]]>").decode().strip())
            pending = b""


def send(message: str) -> None:
    print(message, end="]]>]]>", flush=True)


def main() -> None:
    device = Device(Path(sys.argv[1]), is_cleaned=sys.argv[2] == "cleaned")
    listed = "".join(f"<capability>{it}</capability>" for it in CAPABILITIES)
    send(f'<hello xmlns="{BASE}"><capabilities>{listed}</capabilities><session-id>1</session-id></hello>')
    for message in messages():
        if message.tag == "rpc":
            namespaces = f'xmlns="{BASE}" xmlns:junos="http://xml.juniper.net/junos/18.1R3/junos"'
            answer = device.answer(message[0])
            send(f'<rpc-reply {namespaces} message-id="{message.get("message-id")}">{answer}</rpc-reply>')


main()
