"""Changes twelve devices with two workers, one of which is killed while it confirms."""

import json

from lab import Lab, end, wait_for

DEVICES = 12


def main() -> None:
    print(f"Starting Temporal, two workers and {DEVICES} devices on loopback.", flush=True)
    with Lab() as lab:
        lab.write_inventory(lab.add_devices(DEVICES))
        lab.intend("uplink")
        workers = [lab.start_worker(), lab.start_worker()]
        # Its third commit is the confirmation, after the trial and the last look.
        lab.ask("delay", device=0, operation="commit", after=2, seconds=5)

        print("\n$ netconf-rollout apply --inventory site.yaml -p yang intended.yaml --share 3 --yes", flush=True)
        apply = lab.apply("--share", "3", "--yes", "--id", "demo")
        wait_for("the confirmation", lambda: lab.ask("calls", device=0, operation="commit") >= 3)
        activities = lab.temporal("workflow", "describe", "--workflow-id", "demo/1").get("pendingActivities", [])
        victim = next((it for it in workers if f'"{it.pid}@' in json.dumps(activities)), workers[0])
        end(victim)
        print(f"{apply.output}\nThe worker that was confirming r0 has been killed with SIGKILL.\n", flush=True)
        print(apply.finish(0).messages)

        states = [lab.ask("inspect", device=device) for device in range(DEVICES)]
        done = sum("uplink" in state["startup"] and state["is_free"] for state in states)
        print(f"Read from the devices: {done} of {DEVICES} have saved the change, with no lock or trial left.")
        assert done == DEVICES


if __name__ == "__main__":
    main()
