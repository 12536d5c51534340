"""Use SSH channels in ways that RFC 4254 allows and NETCONF clients rarely try.

Usage: use_channels.py PORT KEY_FILE HOST_KEY
"""

import sys

import paramiko

CHANNEL_DATA = 94
BASE = 'xmlns="urn:ietf:params:xml:ns:netconf:base:1.0"'
LOCK = "<lock><target><running/></target></lock>"
END = b"]]>]]>"

port, key_file, host_key = sys.argv[1:]
connection = paramiko.Transport(("127.0.0.1", int(port)))
connection.connect(username="root", pkey=paramiko.Ed25519Key.from_private_key_file(key_file))
assert connection.get_remote_server_key().get_base64() == host_key.split()[1]


def receive(channel):
    message = b""
    while not message.endswith(END):
        more = channel.recv(65536)
        assert more, message
        message += more
    return message.decode()


def send(channel, operation):
    channel.sendall(f'<rpc message-id="1" {BASE}>{operation}</rpc>'.encode() + END)


def call(channel, operation):
    send(channel, operation)
    return receive(channel)


def start():
    channel = connection.open_session(window_size=32768)
    channel.invoke_subsystem("netconf")
    receive(channel)
    capability = "<capability>urn:ietf:params:netconf:base:1.0</capability>"
    channel.sendall(f"<hello {BASE}><capabilities>{capability}</capabilities></hello>".encode() + END)
    return channel


# A request that wants a reply gets one.
try:
    connection.open_session().request_x11()
    sys.exit("X11 was granted")
except paramiko.SSHException:
    pass

# What is sent on a channel without a subsystem holds up no other.
idle = connection.open_session()
for _ in range(200):
    idle.send(b"x")

# Data of no length is not the end of the input.
first = start()
empty = paramiko.Message()
empty.add_byte(bytes([CHANNEL_DATA]))
empty.add_int(first.remote_chanid)
empty.add_string(b"")
connection._send_user_message(empty)
assert "<ok/>" in call(first, LOCK)

# Closing a channel frees its locks, even while a reply waits for the window.
for _ in range(10):
    send(first, "<get/>")
second = start()
while len(first.in_buffer) < 28000:
    assert "lock-denied" in call(second, LOCK)
first.close()
while "<ok/>" not in call(second, LOCK):
    pass

assert "<ok/>" in call(second, "<close-session/>")
assert (second.recv_exit_status(), second.recv(1)) == (0, b"")
