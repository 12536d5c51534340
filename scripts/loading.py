"""The part `loading` of bench-build: what a program and a command pay for a large model before they start."""

import os
import re
import statistics
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from toolchain import Run, cargo_build, checked, run


def in_format_1(table: str) -> str:
    """A table of format 2 as it was before there were parts, with every subtree written out in each place.

    It does not renumber a `unique`, of which Junos has none.
    """
    first, rest = table.lstrip().split("\n", 1)
    head_length, count = map(int, first.split()[2:])
    body_start = head_length + 8 * (count + 1)
    offsets = [int(rest[at : at + 8], 16) for at in range(head_length, body_start, 8)]
    body = rest[body_start:]
    parts = [body[start:end].strip("\n") for start, end in pairwise(offsets)]
    types = [number for number, part in enumerate(parts) if part.startswith("type ")]
    renumbered = {str(old): str(new) for new, old in enumerate(types)}

    def with_types(line: str) -> str:
        if line.startswith("type union "):
            return " ".join(renumbered.get(word, word) for word in line.split())
        return re.sub(r"(?<= type=)\d+|(?<=^annotation )(\d+ \S+ )(\d+)", renumber, line)

    def renumber(found: re.Match[str]) -> str:
        return found[1] + renumbered[found[2]] if found[1] else renumbered[found[0]]

    def written_out(text: str, indent: str) -> Iterator[str]:
        for line in text.splitlines():
            found = re.search(r" part=(\d+) size=\d+( holds=\d+)?$", line)
            yield indent + with_types(line[: found.start()] if found else line)
            if found:
                depth = len(line) - len(line.lstrip()) + 1
                yield from written_out(parts[int(found[1])], indent + " " * depth)

    head = rest[:head_length].strip("\n")
    split = min(at for at in (head.find("\nannotation "), head.find("\nroot")) if at >= 0)
    lines = ["format 1", head[:split], *(with_types(parts[number]) for number in types), *written_out(head[split:], "")]
    return "\n".join(lines)


def median(runs: list[Run]) -> tuple[float, float]:
    return statistics.median(it.processor_seconds for it in runs), statistics.median(it.peak_bytes for it in runs)


def report(work: str, ours: list[Run], peer: str, theirs: Run, memory_budget: str = "") -> None:
    seconds, peak = median(ours)
    print(
        f"{work:<42} {seconds:6.3f} s {peak / 1e6:4.0f} MB  {seconds / theirs.processor_seconds:5.3f} × {peer} "
        f"({theirs.processor_seconds:.1f} s), budget 0.1 ×; memory {peak / theirs.peak_bytes:.2f} ×{memory_budget}",
        flush=True,
    )


def first_request(folders: list[str], scratch: Path) -> None:
    program = cargo_build("--package=netconf-cli", "--example=first_request")[0]
    in_parts, whole = scratch / "in-parts.table", scratch / "whole.table"
    checked(run([program, str(in_parts), *folders]))
    ours = [checked(run([program, str(in_parts)])) for _ in range(5)]
    whole.write_text(in_format_1(in_parts.read_text()))
    report("from the start to the first request", ours, "format 1", checked(run([program, str(whole)])))


def second_run(folders: list[str], scratch: Path) -> None:
    netconf = os.environ.get("NETCONF") or cargo_build("--package=netconf-cli")[0]
    file = scratch / "host.json"
    file.write_text('{"junos-qfx-conf-root:configuration": {"junos-qfx-conf-system:system": {"host-name": "a"}}}')
    model = [word for folder in folders for word in ("-p", folder)]
    command = ["env", f"XDG_CACHE_HOME={scratch / 'cache'}", netconf, "validate", *model, str(file)]
    first, *later = (checked(run(command)) for _ in range(6))
    report("a command's second run", later, "its first", first, ", budget 0.33 ×")


def loading(openconfig: Path, scratch: Path) -> None:
    junos = openconfig.parent / "junos"
    if not junos.is_dir():
        print(f"Loading is left out: there is no {junos}")
        return
    folders = [str(junos / "conf"), str(junos / "common")]
    second_run(folders, scratch)
    first_request(folders, scratch)
