"""How a rollout grows: in time and memory up to 10,000 devices, and in history up to 100,000."""

import argparse
import os
import resource
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

from lab import BUILT, FILES, Lab, Process, Run, end

WORKERS = 4
SHORT_RUNS = 3
HOUR = 3600
# docs.temporal.io/workflow-execution/limits and docs.temporal.io/self-hosted-guide/defaults.
MOST_EVENTS, MOST_HISTORY_BYTES, MOST_PAYLOAD_BYTES = 51_200, 50_000_000, 2_000_000


@dataclass
class Cost:
    wall: float
    # Of the client, the workers, Temporal and the devices together.
    processor: float
    # The peak of the largest worker, in megabytes.
    memory: float = 0


def processor_times(lab: Lab) -> dict[str, float]:
    def of(process: Process) -> float:
        fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    ended = resource.getrusage(resource.RUSAGE_CHILDREN)
    everything = ended.ru_utime + ended.ru_stime + sum(of(it) for it in lab.processes if it.returncode is None)
    temporal, devices = of(lab.server), of(lab.devices)
    return {"clients": everything - temporal - devices, "devices": devices, "Temporal": temporal}


def peak_megabytes(process: Process) -> float:
    return int(Path(f"/proc/{process.pid}/status").read_text().split("VmHWM:")[1].split()[0]) / 1000


def measure(lab: Lab, start: Callable[[], Run], count: int, description: str) -> Cost:
    before, began = processor_times(lab), time.monotonic()
    start().finish(0, HOUR)
    wall = time.monotonic() - began
    parts = {name: after - before[name] for name, after in processor_times(lab).items()}
    assert lab.ask("count", text=description) == count
    shown = ", ".join(f"{name} {seconds:.1f} s" for name, seconds in parts.items())
    print(f"{description:16} {wall:7.1f} s; processor time of {shown}", flush=True)
    return Cost(wall, sum(parts.values()))


def prepare(lab: Lab, count: int, description: str) -> None:
    lab.write_inventory(range(count))
    lab.intend(description)
    lab.write("ssh_config", "IdentityAgent none\n")


def roll_out(lab: Lab, count: int, description: str, *options: str) -> Cost:
    prepare(lab, count, description)
    workers = [lab.start_worker() for _ in range(WORKERS)]
    arguments = ["--yes", "-F", "ssh_config", "--id", description, *options]
    cost = measure(lab, lambda: lab.apply(*arguments), count, description)
    cost.memory = max(map(peak_megabytes, workers))
    for worker in workers:
        end(worker)
    return cost


def run_fleet(lab: Lab, count: int, description: str) -> Cost:
    prepare(lab, count, description)
    command: list[str | Path] = [BUILT / "examples/fleet", *FILES, "-F", "ssh_config"]
    return measure(lab, lambda: lab.start(command), count, description)


def compare(what: str, costs: list[Cost], others: list[Cost], target: float) -> bool:
    wall = mean(it.wall for it in costs) / mean(it.wall for it in others)
    processor = mean(it.processor for it in costs) / mean(it.processor for it in others)
    print(f"{what}: {wall:.1f} × in wall time, {processor:.1f} × in processor time (target: at most {target} ×)")
    return max(wall, processor) <= target


def bench(small: int, tls: bool) -> bool:
    """A machine's speed drifts, so the short runs come both before and after the long one."""
    share = ["--share", str(max(1, small // 5))]
    fleets: list[Cost] = []
    few: list[Cost] = []
    with Lab() as lab:

        def run_small() -> None:
            for _ in range(SHORT_RUNS):
                fleets.append(run_fleet(lab, small, f"fleet-{len(fleets)}"))
                few.append(roll_out(lab, small, f"rollout-{len(few)}", *share))

        lab.add_devices(10 * small, is_watched=False, tls=tls)
        run_small()
        many = roll_out(lab, 10 * small, "ten-times", *share)
        run_small()
    is_near_fleet = compare(f"{small:,} devices against Fleet", few, fleets, 3)
    is_linear = compare(f"{10 * small:,} devices against {small:,}", [many], few, 12)
    few_memory = max(it.memory for it in few)
    print(f"A worker's peak memory: {few_memory:.0f} MB for {small:,} devices, {many.memory:.0f} MB for {10 * small:,}")
    return is_near_fleet and is_linear


def limits(shares: int) -> bool:
    """100,000 devices are 500 shares of 200. The rollout's history depends only on the first number, and a
    share's only on the second, so each is run by itself. The server enforces its default limits."""
    is_within = True
    with Lab() as lab:
        lab.add_devices(max(shares, 200), is_watched=False)
        for name, count, share, workflow in [("many-shares", shares, 1, ""), ("usual-share", 200, 200, "/1")]:
            roll_out(lab, count, name, "--share", str(share), "--verify", "true", "--confirm-timeout", str(HOUR))
            about = lab.temporal("workflow", "describe", "--workflow-id", name + workflow)["workflowExecutionInfo"]
            events, size = int(about["historyLength"]), int(about["historySizeBytes"])
            payload = max(payload_sizes(lab.temporal("workflow", "show", "--workflow-id", name + workflow)))
            print(f"  {events:,} events, {size / 1e6:.2f} MB of history, largest payload {payload / 1000:.0f} kB")
            is_within &= events < MOST_EVENTS and size < MOST_HISTORY_BYTES and payload < MOST_PAYLOAD_BYTES
    return is_within


def payload_sizes(value: object) -> list[int]:
    if isinstance(value, dict) and "metadata" in value:
        return [len(value.get("data", "")) * 3 // 4]
    children = value.values() if isinstance(value, dict) else value if isinstance(value, list) else []
    return [size for child in children for size in payload_sizes(child)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser("check-rollout")
    parser.add_argument("--bench", type=int, nargs="?", const=1000)
    parser.add_argument("--tls", action="store_true")
    parser.add_argument("--limits", type=int, nargs="?", const=500)
    arguments = parser.parse_args()
    is_met = limits(arguments.limits) if arguments.limits else bench(arguments.bench, arguments.tls)
    sys.exit(0 if is_met else "a target was missed")
