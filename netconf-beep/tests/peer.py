"""A strict BEEP peer, written from RFC 3080, 3081, 3195, 4616 and 4744 and the XMLCONF draft.

It shares nothing with the crate. Its windows never exceed 4096 bytes, and it cuts what it sends into small frames.
With TLS the manager logs in as ann. A listener first prints its port.
"""

import argparse
import base64
import re
import socket
import ssl
import xml.etree.ElementTree as ET
from collections import namedtuple

WINDOW = 4096
TLS = "http://iana.org/beep/TLS"
PLAIN = "http://iana.org/beep/SASL/PLAIN"
NETCONF = "http://iana.org/beep/netconf"
COOKED = "http://xml.resource.org/profiles/syslog/COOKED"
RAW = "http://xml.resource.org/profiles/syslog/RAW"
NC = "urn:ietf:params:xml:ns:netconf:base:1.0"
XC = "http://ietf.org/xmlconf/1.0/base"
# The draft names no profiles, so these two are from the crate's documentation.
MANAGEMENT = "http://ietf.org/xmlconf/1.0/management"
OPERATIONS = "http://ietf.org/xmlconf/1.0/operations"
LOGIN = b"\0ann\0s3cret"
PORTS = 300
ENTRIES = [f"<interface><name>eth{n}</name><description>Zürich {n}</description></interface>" for n in range(PORTS)]
INTERFACES = f"<interfaces xmlns='urn:example:router'>{''.join(ENTRIES)}</interfaces>"

Message = namedtuple("Message", "kind number type body")


class Channel:
    def __init__(self):
        self.sent = self.received = self.next_number = 0
        self.may_send = self.may_receive = WINDOW
        self.part = b""
        self.inbox = []


class Beep:
    def __init__(self, sock, initiates):
        self.sock, self.initiates = sock, initiates

    def greet(self, profiles, quiet=False):
        """Starts afresh, and gives the other side's profiles. A quiet session sends no SEQ."""
        self.quiet, self.channels = quiet, {0: Channel()}
        self.channels[0].next_number = 1
        listed = "".join(f"<profile uri='{uri}'/>" for uri in profiles)
        self.reply(0, 0, f"<greeting>{listed}</greeting>")
        return [profile.get("uri") for profile in self.answer(0, 0, "greeting")]

    def read(self, size):
        data = b""
        while len(data) < size:
            more = self.sock.recv(size - len(data))
            assert more, "the other side hung up"
            data += more
        return data

    def read_frame(self):
        line = b""
        while not line.endswith(b"\r\n"):
            line += self.read(1)
        if seq := re.fullmatch(rb"SEQ (\d+) (\d+) (\d+)\r\n", line):
            assert not self.quiet, "a SEQ could cross the start of TLS"
            channel = self.channels[int(seq[1])]
            assert int(seq[2]) <= channel.sent and int(seq[2]) + int(seq[3]) >= channel.may_send
            channel.may_send = int(seq[2]) + int(seq[3])
            return
        header = re.fullmatch(rb"(MSG|RPY|ERR) (\d+) (\d+) ([.*]) (\d+) (\d+)\r\n", line)
        channel, size = self.channels[int(header[2])], int(header[6])
        assert int(header[5]) == channel.received and channel.received + size <= channel.may_receive, line
        channel.part += self.read(size)
        channel.received += size
        assert self.read(5) == b"END\r\n"
        if channel.may_receive - channel.received < 1000:
            channel.may_receive = channel.received + WINDOW
            self.sock.sendall(b"SEQ %s %d %d\r\n" % (header[2], channel.received, WINDOW))
        if header[4] == b".":
            headers, _, body = (b"\r\n" + channel.part).partition(b"\r\n\r\n")
            mime = headers.decode().lower().partition("content-type:")[2].strip()
            channel.inbox.append(Message(header[1].decode(), int(header[3]), mime, body))
            channel.part = b""

    def frame(self, kind, number, on, more, payload, answer=""):
        channel = self.channels[on]
        header = f"{kind} {on} {number} {more} {channel.sent} {len(payload)}{answer}\r\n"
        self.sock.sendall(header.encode() + payload + b"END\r\n")
        channel.sent += len(payload)

    def send(self, kind, on, number, xml, mime="application/beep+xml"):
        channel, rest = self.channels[on], f"content-type: {mime}\r\n\r\n{xml}".encode() if xml else b""
        while True:
            while rest and channel.sent == channel.may_send:
                self.read_frame()
            size = min(777, channel.may_send - channel.sent)
            self.frame(kind, number, on, "*" if rest[size:] else ".", rest[:size])
            if not (rest := rest[size:]):
                return

    def ask(self, on, xml, mime="application/beep+xml"):
        number = self.channels[on].next_number
        self.channels[on].next_number += 1
        self.send("MSG", on, number, xml, mime)
        return number

    def reply(self, on, number, xml, mime="application/beep+xml"):
        self.send("RPY", on, number, xml, mime)

    def take(self, on, is_request):
        inbox = self.channels[on].inbox
        while not (found := [message for message in inbox if (message.kind == "MSG") == is_request]):
            self.read_frame()
        inbox.remove(found[0])
        return found[0]

    def answer(self, on, number, tag):
        """The next reply, which must be positive. Without a tag it must be empty."""
        message = self.take(on, False)
        assert (message.kind, message.number) == ("RPY", number), message
        return parse(message, tag)

    def request(self, on, tag):
        message = self.take(on, True)
        return message.number, parse(message, tag)

    def start(self, uri, data=""):
        on = next(n for n in range(1 if self.initiates else 2, 99, 2) if n not in self.channels)
        number = self.ask(0, f"<start number='{on}'><profile uri='{uri}'><![CDATA[{data}]]></profile></start>")
        profile = self.answer(0, number, "profile")
        assert profile.get("uri") == uri
        self.channels[on] = Channel()
        return on, profile.text

    def accept(self, uri, data=""):
        number, start = self.request(0, "start")
        on = int(start.get("number"))
        assert on % 2 != self.initiates and start[0].get("uri") == uri and on not in self.channels
        self.channels[on] = Channel()
        self.reply(0, number, f"<profile uri='{uri}'><![CDATA[{data}]]></profile>")
        return on, start[0].text

    def close(self, on):
        self.answer(0, self.ask(0, f"<close number='{on}' code='200'/>"), "ok")
        self.closed(on)

    def accept_close(self, on):
        number, close = self.request(0, "close")
        assert (int(close.get("number", "0")), close.get("code")) == (on, "200")
        self.reply(0, number, "<ok/>")
        self.closed(on)

    def closed(self, on):
        del self.channels[on]
        if on == 0:
            assert self.sock.recv(1) == b"", "something came after the release"


def parse(message, tag):
    if not tag:
        assert message.body == b"", message
        return None
    element = ET.fromstring(message.body)
    assert element.tag == tag, message
    assert message.type == ("text/xml" if tag.startswith("{") else "application/beep+xml"), message
    if tag.startswith("{" + XC):
        assert ET.canonicalize(message.body.decode()) == message.body.decode(), message
    return element


def secure(beep, side, folder, own):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT if side == "client" else ssl.PROTOCOL_TLS_SERVER)
    context.load_verify_locations(f"{folder}/ca.pem")
    if side == "server" or own == "device":
        context.load_cert_chain(f"{folder}/{own}.pem", f"{folder}/{own}.key")
    if side == "client":
        assert beep.greet([], quiet=True) == [TLS]
        assert ET.fromstring(beep.start(TLS, "<ready/>")[1]).tag == "proceed"
        beep.sock = context.wrap_socket(beep.sock, server_hostname="manager" if own == "device" else "device")
    else:
        assert PLAIN not in beep.greet([TLS], quiet=True)
        assert ET.fromstring(beep.accept(TLS, "<proceed/>")[1]).tag == "ready"
        beep.sock = context.wrap_socket(beep.sock, server_side=True)


def blob(message):
    return f"<blob>{base64.b64encode(message).decode()}</blob>"


def log_in(beep):
    """A wrong password with the start, and then the right one on the channel."""
    on, verdict = beep.start(PLAIN, blob(LOGIN + b"?"))
    assert ET.fromstring(verdict).get("code") == "535"
    number = beep.ask(on, blob(LOGIN))
    assert beep.answer(on, number, "blob").get("status") == "complete"
    beep.close(on)


def check_login(beep):
    on, given = beep.accept(PLAIN, "<blob status='complete'/>")
    assert base64.b64decode(ET.fromstring(given).text) == LOGIN
    beep.accept_close(on)


def exchange_hellos(beep, on, namespace, capabilities, more=""):
    listed = "".join(f"<capability>{uri}</capability>" for uri in capabilities)
    ours = beep.ask(on, f"<hello xmlns='{namespace}'><capabilities>{listed}</capabilities>{more}</hello>", "text/xml")
    number, hello = beep.request(on, f"{{{namespace}}}hello")
    beep.reply(on, number, "<ok/>" if namespace == XC else "")
    beep.answer(on, ours, f"{{{XC}}}ok" if namespace == XC else None)
    assert capabilities[0] in [element.text for element in hello.findall(".//{*}capability")]


def assert_has_all_interfaces(element):
    found = [description.text for description in element.findall(".//{urn:example:router}description")]
    assert sorted(found) == sorted(f"Zürich {n}" for n in range(PORTS))


def manage_netconf(beep):
    on, _ = beep.start(NETCONF)
    exchange_hellos(beep, on, NC, ["urn:ietf:params:netconf:base:1.0"])
    operations = [
        f"<edit-config><target><running/></target><config>{INTERFACES}</config></edit-config>",
        "<get-config><source><running/></source></get-config>",
        "<unlock><target><running/></target></unlock><!-- ]]>]]> -->",
        "<get-config><source><running/></source></get-config>",
        "<close-session/>",
    ]
    calls = [f"<rpc xmlns='{NC}' message-id='m{n}'>{operation}</rpc>" for n, operation in enumerate(operations)]
    replies = [beep.answer(on, number, f"{{{NC}}}rpc-reply") for number in [beep.ask(on, call) for call in calls]]
    assert [reply.get("message-id") for reply in replies] == ["m0", "m1", "m2", "m3", "m4"]
    assert [reply[0].tag.split("}")[1] for reply in replies] == ["ok", "data", "rpc-error", "data", "ok"]
    assert_has_all_interfaces(replies[3])
    beep.accept_close(0)


def serve_netconf(beep):
    on, _ = beep.accept(NETCONF)
    capabilities = ["urn:ietf:params:netconf:base:1.1", "urn:ietf:params:netconf:capability:writable-running:1.0"]
    exchange_hellos(beep, on, NC, capabilities, "<session-id>7</session-id>")

    def answer(name, content, kind="RPY"):
        number, rpc = beep.request(on, f"{{{NC}}}rpc")
        assert rpc[0].tag == f"{{{NC}}}{name}"
        reply = f"<rpc-reply xmlns='{NC}' message-id='{rpc.get('message-id')}'>{content}</rpc-reply>"
        beep.send(kind, on, number, reply, "text/xml")
        return rpc

    answer("get-config", f"<data>{INTERFACES}</data>")
    assert_has_all_interfaces(answer("edit-config", "<ok/>"))
    answer("lock", "<rpc-error><error-tag>lock-denied</error-tag></rpc-error>", "ERR")
    beep.send("ERR", on, beep.request(on, f"{{{NC}}}rpc")[0], "<error code='537'>not you</error>")
    answer("close-session", "<ok/>")
    beep.close(0)


def manage_xmlconf(beep):
    management, _ = beep.start(MANAGEMENT)
    exchange_hellos(beep, management, XC, [XC, XC + "#notifications"])
    on, _ = beep.start(OPERATIONS)

    def call(operation, name="any"):
        return beep.ask(on, f"<rpc xmlns='{XC}' id='{name}'>{operation}</rpc>")

    def result(number):
        return beep.answer(on, number, f"{{{XC}}}rpc-reply")[0]

    opening = call("<open-notifications><format>rfc3195</format><matching>change</matching></open-notifications>")
    syslog, _ = beep.accept(COOKED)
    assert result(opening).tag == f"{{{XC}}}ok"
    edit = f"<edit-config><target><running/></target><config>{INTERFACES}</config></edit-config>"
    assert result(call(edit)).tag == f"{{{XC}}}ok"
    number, entry = beep.request(syslog, "entry")
    beep.reply(syslog, number, "<ok/>")
    assert entry.get("severity") == "5" and ET.fromstring(entry.text).find("{*}netconf-config-change") is not None
    assert result(call("<close-notifications/>")).tag == f"{{{XC}}}ok"
    beep.accept_close(syslog)

    ping = "<ping xmlns='urn:example:router'><destination>192.0.2.1</destination><count>100</count></ping>"
    erase = "<copy-config><source><config/></source><target><running/></target></copy-config>"
    calls = [call(ping, "ping"), call(erase, "erase"), call("<get-config><source><running/></source></get-config>")]
    number, progress = beep.request(management, f"{{{XC}}}rpc-progress")
    beep.reply(management, number, "<ok/>")
    assert progress.get("id") == "ping" and int(progress.findtext("{*}percent-done")) < 100
    asked = beep.ask(management, "<rpc-progress id='ping'/>")
    assert beep.answer(management, asked, f"{{{XC}}}rpc-progress").get("id") == "ping"
    for name in ["nothing", "erase", "ping"]:
        number = beep.ask(management, f"<rpc-abort id='{name}'/>")
        assert beep.answer(management, number, f"{{{XC}}}rpc-abort-reply").get("id") == name
    assert [result(number).findtext("{*}tag") for number in calls[:2]] == ["aborted", "aborted"]
    assert_has_all_interfaces(result(calls[2]))
    beep.close(on)
    beep.close(0)


def serve_xmlconf(beep):
    management, _ = beep.accept(MANAGEMENT)
    on, _ = beep.accept(OPERATIONS)
    exchange_hellos(beep, management, XC, [XC, XC + "#notifications"])

    def receive(name):
        number, rpc = beep.request(on, f"{{{XC}}}rpc")
        assert rpc[0].tag.split("}")[1] == name
        return rpc, lambda content: beep.reply(on, number, f"<rpc-reply id='{rpc.get('id')}'>{content}</rpc-reply>")

    receive("get-config")[1](f"<config xmlns='urn:example:router'>{INTERFACES}</config>")
    rpc, reply = receive("edit-config")
    assert_has_all_interfaces(rpc)
    assert rpc.findtext(".//{*}write-option") == "overwrite"
    reply("<ok></ok>")

    rpc, reply = receive("ping")
    asked = beep.ask(management, f"<rpc-progress id='{rpc.get('id')}'><amount>45Kb</amount></rpc-progress>")
    beep.answer(management, asked, f"{{{XC}}}ok")
    number, abort = beep.request(management, f"{{{XC}}}rpc-abort")
    assert abort.get("id") == rpc.get("id")
    beep.reply(management, number, f"<rpc-abort-reply id='{abort.get('id')}'/>")
    reply("<half/><rpc-error><tag>Bad Value</tag><errno>12</errno><message>stopped</message></rpc-error>")

    _, reply = receive("open-notifications")
    syslog, _ = beep.start(RAW)
    reply("<ok/>")
    number = beep.take(syslog, True).number
    for more, text, answer in [("*", b"\r\n<29>sec", 1), (".", b"\r\n<29>first", 0), (".", b"ond\r\n<29>third", 1)]:
        beep.frame("ANS", number, syslog, more, text, f" {answer}")
    beep.frame("NUL", number, syslog, ".", b"")
    beep.close(syslog)
    receive("close-notifications")[1]("<ok/>")
    beep.accept_close(on)
    beep.accept_close(0)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("role", choices=["manager", "agent"])
    parser.add_argument("protocol", choices=["netconf", "xmlconf"])
    parser.add_argument("tls", choices=["none", "client", "server"])
    parser.add_argument("certificates", help="the folder of ca.pem, and of device and manager as .pem and .key")
    parser.add_argument("port", type=int, help="on loopback, or 0 to listen")
    options = parser.parse_args()

    socket.setdefaulttimeout(60)
    if options.port:
        sock = socket.create_connection(("127.0.0.1", options.port))
    else:
        with socket.create_server(("127.0.0.1", 0)) as listener:
            print(listener.getsockname()[1], flush=True)
            sock, _ = listener.accept()
    sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    beep, has_tls = Beep(sock, bool(options.port)), options.tls != "none"
    if has_tls:
        secure(beep, options.tls, options.certificates, "device" if options.role == "agent" else "manager")
    profiles = [NETCONF] if options.protocol == "netconf" else [MANAGEMENT, OPERATIONS]
    if options.role == "manager":
        offered = beep.greet([COOKED])
        assert set(profiles) <= set(offered) and (PLAIN in offered) == has_tls and TLS not in offered
        if has_tls:
            log_in(beep)
        (manage_netconf if options.protocol == "netconf" else manage_xmlconf)(beep)
    else:
        assert NETCONF not in beep.greet(profiles + [PLAIN] * has_tls)
        if has_tls:
            check_login(beep)
        (serve_netconf if options.protocol == "netconf" else serve_xmlconf)(beep)


main()
