"""The generator and rustc as the model scripts run them: on one generated crate at a time."""

import json
import os
import resource
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile

ROOT = Path(__file__).resolve().parent.parent
MEMORY_CAP = 12 << 30
TIME_CAP = 1200


@dataclass
class Run:
    """A finished command."""

    ok: bool
    errors: str
    peak_bytes: int
    processor_seconds: float


def run(command: list[str], stdin: str = "") -> Run:
    """Runs a command under caps on memory and time, and measures it."""
    with TemporaryFile("w+") as source, TemporaryFile("w+", errors="replace") as errors:
        source.write(stdin)
        source.seek(0)
        child = subprocess.Popen(command, stdin=source, stdout=subprocess.DEVNULL, stderr=errors)
        resource.prlimit(child.pid, resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
        resource.prlimit(child.pid, resource.RLIMIT_CPU, (TIME_CAP, TIME_CAP))
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = status
        errors.seek(0)
        return Run(status == 0, errors.read(), usage.ru_maxrss << 10, usage.ru_utime + usage.ru_stime)


def checked(result: Run) -> Run:
    if not result.ok:
        sys.exit(result.errors[-4000:])
    return result


def report(work: str, ours: Run, peer: str, theirs: Run, budget: str) -> None:
    """Prints a benchmark's figure beside its peer's."""
    ratio = ours.processor_seconds / theirs.processor_seconds
    print(
        f"{work:<42} {ours.processor_seconds:6.1f} s {ours.peak_bytes / 1e9:4.1f} GB  "
        f"{ratio:5.2f} × {peer} ({theirs.processor_seconds:.1f} s), budget {budget}",
        flush=True,
    )


def cargo_build(*arguments: str) -> list[str]:
    """Builds something, and gives the files of the last artifact."""
    command = ["cargo", "build", "--quiet", "--message-format=json-render-diagnostics", *arguments]
    built = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=False)
    if built.returncode != 0:
        sys.exit(built.returncode)
    messages = [json.loads(line) for line in built.stdout.splitlines()]
    files: list[str] = [message for message in messages if "filenames" in message][-1]["filenames"]
    return files


class Generator:
    """Built without optimisation, as Cargo builds a build script."""

    def __init__(self) -> None:
        self.program = cargo_build("--package=netconf-codegen", "--example=generate")[0]

    def generate(self, file: Path, words: list[str]) -> Run:
        return run([self.program, str(file.parent)], "\t".join([file.stem, *words]) + "\n")


class Rustc:
    """Compiles a file as a crate that depends on the runtime."""

    def __init__(self, *, release: bool = False) -> None:
        profile = ["--release"] if release else []
        files = cargo_build("--package=netconf-runtime", "--no-default-features", *profile)
        runtime = Path(next(file for file in files if file.endswith(".rlib")))
        deps = runtime.parent if runtime.parent.name == "deps" else runtime.parent / "deps"
        self.flags = ["--edition=2024", "--crate-type=lib", "--crate-name=model", "-Dwarnings"]
        self.flags += ["--extern", f"netconf_runtime={runtime}", "-L", f"dependency={deps}"]
        # What Cargo passes for its two default profiles, with incremental builds off.
        self.profile = ["-Copt-level=3", "-Cembed-bitcode=no"] if release else ["-Cdebuginfo=2", "-Cembed-bitcode=no"]

    def check(self, file: Path, program: str = "rustc") -> Run:
        return run([program, *self.flags, "--emit=metadata", "-o", str(file.with_suffix(".rmeta")), str(file)])

    def build(self, file: Path) -> Run:
        return run(["rustc", *self.flags, *self.profile, "-o", str(file.with_suffix(".rlib")), str(file)])

    def document(self, file: Path) -> Run:
        return run(["rustdoc", *self.flags, "-o", str(file.with_suffix(".doc")), str(file)])
