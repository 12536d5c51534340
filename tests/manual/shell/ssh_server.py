"""Puts a program behind SSH on a free loopback port: ssh_server.py 'SHELL COMMAND'.

The program runs once for each NETCONF session. Only the key ~/.ssh/id_ed25519 logs in, as any user.
"""
import socket
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

import paramiko

HOST_KEY = paramiko.ECDSAKey.generate()
CLIENT_KEY = (Path.home() / ".ssh/id_ed25519.pub").read_text().split()[1]


class Login(paramiko.ServerInterface):
    def get_allowed_auths(self, username):
        return "publickey"

    def check_auth_publickey(self, username, key):
        return paramiko.AUTH_SUCCESSFUL if key.get_base64() == CLIENT_KEY else paramiko.AUTH_FAILED

    def check_channel_request(self, kind, chanid):
        return paramiko.OPEN_SUCCEEDED


class Program(paramiko.SubsystemHandler):
    def start_subsystem(self, name, transport, channel):
        program = subprocess.Popen(sys.argv[1], shell=True, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        threading.Thread(target=pass_requests, args=(channel, program.stdin), daemon=True).start()
        with suppress(OSError):
            while reply := program.stdout.read1():
                channel.sendall(reply)


def pass_requests(channel, pipe):
    with suppress(OSError), pipe:
        while request := channel.recv(65536):
            pipe.write(request)
            pipe.flush()


listener = socket.create_server(("127.0.0.1", 0))
print(f"[127.0.0.1]:{listener.getsockname()[1]} {HOST_KEY.get_name()} {HOST_KEY.get_base64()}", flush=True)
while True:
    connection = paramiko.Transport(listener.accept()[0])
    connection.add_server_key(HOST_KEY)
    connection.set_subsystem_handler("netconf", Program)
    connection.start_server(threading.Event(), Login())
