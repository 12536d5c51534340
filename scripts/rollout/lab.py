"""A Temporal server, workers and embedded devices on loopback, all of which end with the `with` block."""

from __future__ import annotations

import json
import os
import resource
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Self

REPOSITORY = Path(__file__).resolve().parents[2]
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", REPOSITORY / "netconf-rollout/target")).resolve()
BUILT = TARGET / os.environ.get("ROLLOUT_BUILD", "debug")
COMMAND = BUILT / "netconf-rollout"
TEMPORAL = REPOSITORY / "target/python/bin/temporal"
FILES = ["--inventory", "site.yaml", "-p", "yang", "intended.yaml"]

Process = subprocess.Popen[str]


def free_port() -> int:
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return int(listener.getsockname()[1])


def wait_for(what: str, condition: Callable[[], object], seconds: float = 120) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds} s for {what}")
        time.sleep(0.05)


def end(process: Process) -> None:
    """SIGKILL, for it and for all that it has started."""
    if process.returncode is None:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()


class Run:
    """A run of the command, whose output goes to files."""

    def __init__(self, process: Process, log: Path) -> None:
        self.process, self.log = process, log

    @property
    def output(self) -> str:
        return self.log.with_suffix(".out").read_text()

    @property
    def messages(self) -> str:
        return self.log.read_text()

    def wait_for(self, message: str) -> None:
        wait_for(repr(message), lambda: message in self.messages or self.process.poll() is not None)
        assert message in self.messages, self.messages

    def answer(self, line: str) -> None:
        assert self.process.stdin
        print(line, file=self.process.stdin, flush=True)

    def finish(self, code: int, seconds: float = 240) -> Run:
        assert self.process.wait(seconds) == code, f"exit code {self.process.returncode}:\n{self.messages}"
        return self


class Lab:
    def __init__(self, server_settings: Sequence[str] = ()) -> None:
        self.server_settings = server_settings
        self.processes: list[Process] = []
        self.logins: list[list[str]] = []

    def __enter__(self) -> Self:
        # Each device listens on a socket of its own.
        _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
        resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
        self.folder = Path(tempfile.mkdtemp(prefix="netconf-rollout."))
        self.address = f"127.0.0.1:{free_port()}"
        # The user's own settings would lead to the user's own server.
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith("TEMPORAL_")}
        self.environment["TEMPORAL_CONFIG_FILE"] = str(self.write("temporal.toml", ""))
        try:
            shutil.copytree(REPOSITORY / "yang/example-router", self.folder / "yang")
            subprocess.run(["ssh-keygen", "-qt", "ed25519", "-N", "", "-f", self.folder / "identity"], check=True)
            self.devices = self.start([BUILT / "examples/devices", "yang", "identity.pub"], is_piped=True).process
            self.start_server()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        for process in self.processes:
            end(process)
        shutil.rmtree(self.folder)

    def write(self, name: str, text: str) -> Path:
        (self.folder / name).write_text(text)
        return self.folder / name

    def start(
        self, command: Sequence[str | Path], is_piped: bool = False, folder: Path | None = None, **variables: str
    ) -> Run:
        log = self.folder / f"{len(self.processes)}.log"
        with log.open("w") as messages, log.with_suffix(".out").open("w") as output:
            process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE if is_piped else output,
                stderr=messages,
                text=True,
                cwd=folder or self.folder,
                env=self.environment | variables,
                start_new_session=True,
            )
        self.processes.append(process)
        return Run(process, log)

    def start_server(self) -> None:
        settings = ["frontend.enableServerVersionCheck=false", *self.server_settings]
        command = ["server", "start-dev", "--headless", "--db-filename", "temporal.db", "--namespace", "other"]
        command += ["--ip", "127.0.0.1", "--port", self.address.split(":")[1], "--log-level", "warn"]
        server = self.start([TEMPORAL, *command, *(f"--dynamic-config-value={it}" for it in settings)])
        self.server = server.process
        wait_for("Temporal", lambda: self.address.split(":")[1] in server.output or self.server.poll() is not None)
        assert self.server.poll() is None, server.messages

    def start_worker(self, *options: str) -> Process:
        """In another folder than the command's, as on another machine."""
        worker = self.start([COMMAND, "worker", "--temporal", self.address, *options], folder=Path("/"))
        worker.wait_for("Waiting for shares")
        return worker.process

    def command(self, *arguments: str) -> Run:
        return self.start([COMMAND, *arguments, "--temporal", self.address])

    def apply(self, *options: str) -> Run:
        return self.command("apply", *FILES, *options)

    def run_temporal(self, *arguments: str) -> bytes:
        command = [str(TEMPORAL), *arguments, "--address", self.address]
        return subprocess.run(command, env=self.environment, check=True, stdout=subprocess.PIPE).stdout

    def temporal(self, *arguments: str) -> Any:
        return json.loads(self.run_temporal(*arguments, "--output", "json"))

    def ask(self, request: str, **parameters: object) -> Any:
        """See netconf-rollout/examples/devices.rs."""
        assert self.devices.stdin and self.devices.stdout
        print(json.dumps({"do": request, **parameters}), file=self.devices.stdin, flush=True)
        return json.loads(self.devices.stdout.readline())

    def make_certificate(self) -> list[str]:
        """Gives its file and its key's. It is signed by itself, for the name lab.test."""
        certificate, key = (str(self.folder / name) for name in ["tls.pem", "tls.key"])
        openssl = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=lab.test"
        openssl += " -addext subjectAltName=DNS:lab.test -addext basicConstraints=CA:FALSE"
        if not Path(key).exists():
            subprocess.run([*openssl.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
        return [certificate, key]

    def add_devices(self, count: int, persists: bool = True, is_watched: bool = True, tls: bool = False) -> list[int]:
        files = self.make_certificate() if tls else None
        self.logins += self.ask("add", count=count, persists=persists, is_watched=is_watched, tls=files)
        return list(range(len(self.logins) - count, len(self.logins)))

    def write_inventory(self, devices: Sequence[int]) -> None:
        ssh = "user: admin, identity: identity, known-hosts: known_hosts"
        tls = "tls-cert: tls.pem, tls-key: tls.key, tls-pinned-cert: tls.pem, tls-server-name: lab.test"
        lines = ["format: 1", f"defaults: {{{ssh if self.logins[devices[0]][1:] else tls}}}", "devices:"]
        for number, device in enumerate(devices):
            address, *fingerprint = self.logins[device]
            lines += [f"  - name: r{number}", f"    host: {address}"]
            lines += [f"    host-fingerprint: {it}" for it in fingerprint]
        self.write("site.yaml", "\n".join(lines) + "\n")

    def intend(self, description: str) -> None:
        interface = f"    - name: eth0\n      description: {description}\n      mtu: 9000\n"
        self.write("intended.yaml", f"example-router:interfaces:\n  interface:\n{interface}...\n")
