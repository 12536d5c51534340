"""Waits for a device to call over SSH, which ncclient answers, and over TLS, which OpenSSL answers.

It prints its two ports, and then reads the line of `netconf serve` that ends with the host key.
"""

import socket
import ssl

from ncclient import manager

socket.setdefaulttimeout(60)
ssh, tls = (socket.create_server(("127.0.0.1", 0)) for _ in range(2))
print(ssh.getsockname()[1], tls.getsockname()[1], flush=True)
host_key = input().split()[-1]

device = manager.connect_ssh(
    host="127.0.0.1",
    sock=ssh.accept()[0],
    username="admin",
    key_filename="key",
    hostkey_b64=host_key,
    allow_agent=False,
    look_for_keys=False,
)
assert device.get_config("running").ok

context = ssl.create_default_context(cafile="ca.pem")
context.verify_flags &= ~ssl.VERIFY_X509_STRICT
context.load_cert_chain("admin.pem", "admin.key")
with context.wrap_socket(tls.accept()[0], server_hostname="router1") as stream:
    assert b"<hello" in stream.recv(4096)
