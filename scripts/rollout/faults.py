"""What a rollout does when workers, devices or Temporal fail. Each check reads the devices afterwards."""

import json
import os
import re
import signal
import socket
import ssl
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from lab import BUILT, COMMAND, FILES, REPOSITORY, Lab, Run, end, wait_for

NEW = "jumbo-4711"
# A share's history is begun anew after a few steps, as it would be after hours.
SERVER_SETTINGS = ["limit.historyCount.suggestContinueAsNew=40"]
# The commits of an all-or-nothing change, in their order.
TRIAL, LAST_LOOK, CONFIRMATION = range(3)
# The command of --verify for r3 waits until the file `go` is there.
GATE = '[ "$NETCONF_DEVICE" != r3 ] || { touch begun; until [ -e go ]; do sleep 0.1; done; }'


class Site:
    """Six new devices in three shares, and one worker."""

    def __init__(self, lab: Lab, persists: bool = True) -> None:
        self.lab, self.devices = lab, lab.add_devices(6, persists)
        lab.write_inventory(self.devices)
        lab.intend(NEW)
        for name in ["begun", "go"]:
            (lab.folder / name).unlink(missing_ok=True)
        self.worker = lab.start_worker()
        self.id = f"check-{self.devices[0]}"

    def apply(self, *options: str, asks: bool = False) -> Run:
        return self.lab.apply("--share", "2", "--json", "--id", self.id, *options, *([] if asks else ["--yes"]))

    def tell(self, request: str, device: int = 3, **parameters: object) -> None:
        self.lab.ask(request, device=self.devices[device], **parameters)

    def calls(self, operation: str, device: int = 3) -> int:
        return int(self.lab.ask("calls", device=self.devices[device], operation=operation))

    def apply_until(self, operation: str, after: int, *options: str, seconds: int = 3) -> Run:
        """Returns while r3 has received that call, and has not answered it."""
        self.tell("delay", operation=operation, after=after, seconds=seconds)
        run = self.apply(*options)
        wait_for(operation, lambda: self.calls(operation) > after or run.process.poll() is not None)
        assert run.process.poll() is None, run.messages
        return run

    def apply_until_verify(self, *options: str) -> Run:
        run = self.apply("--verify", GATE, *options)
        wait_for("--verify", (self.lab.folder / "begun").exists)
        return run

    def go(self) -> None:
        self.lab.write("go", "")

    def replace_worker(self) -> None:
        end(self.worker)
        self.worker = self.lab.start_worker()

    def edit(self, device: int, description: str, mtu: int = 9000) -> None:
        interface = f"<interface><name>eth0</name><description>{description}</description><mtu>{mtu}</mtu></interface>"
        self.tell("edit", device, xml=f"<interfaces xmlns='urn:example:router'>{interface}</interfaces>")

    def expect(self, run: Run, code: int, verdict: str, new: Sequence[int], lost: int | None = None) -> list[str]:
        """Gives the outcomes, once they agree with what the devices have."""
        report = json.loads(run.finish(code).output)
        assert (report["verdict"], len(report["devices"])) == (verdict, len(self.devices)), report
        for number, (device, told) in enumerate(zip(self.devices, report["devices"], strict=True)):
            if number == lost:
                assert "refused the connection" in told["error"] and f"error: r{lost}: " in run.messages, told
                continue
            state, is_new = self.lab.ask("inspect", device=device), number in new
            assert (NEW in state["running"], NEW in state["startup"]) == (is_new, is_new), (state, report)
            assert state["is_free"], f"r{number} has a lock or a trial left: {report}"
            true = ["committed", "unchanged"] if is_new else ["rolled-back", "not-applied", "planned"]
            assert told["outcome"] in true, report
        return [told["outcome"] for told in report["devices"]]

    def expect_new(self, run: Run) -> list[str]:
        return self.expect(run, 0, "all-new", range(6))

    def expect_old(self, run: Run, code: int) -> list[str]:
        return self.expect(run, code, "all-old", [])


CHECKS: dict[str, Callable[[Lab], None]] = {}


def check(function: Callable[[Lab], None]) -> None:
    CHECKS[function.__name__] = function


def kill_worker_at(name: str, operation: str, after: int, *options: str) -> None:
    def run(lab: Lab) -> None:
        site = Site(lab)
        apply = site.apply_until(operation, after, *options)
        site.replace_worker()
        assert site.expect_new(apply) == ["committed"] * 6

    CHECKS[f"worker_dies_{name}"] = run


kill_worker_at("planning", "get-config", 0)
kill_worker_at("holding_locks", "validate", 0)
kill_worker_at("at_the_last_look", "commit", LAST_LOOK)
kill_worker_at("confirming", "commit", CONFIRMATION)
kill_worker_at("saving", "copy-config", 0)
kill_worker_at("on_trial_in_a_wave", "commit", 1, "--waves", "1,2")
kill_worker_at("saving_in_a_wave", "copy-config", 0, "--waves", "1,2")


@check
def worker_dies_after_a_commit_that_nobody_recorded(lab: Lab) -> None:
    site = Site(lab)
    # Running is unlocked before the commit, and the rest after it.
    apply = site.apply_until("unlock", 1)
    assert NEW in lab.ask("inspect", device=site.devices[3])["running"]
    site.replace_worker()
    site.expect_new(apply)
    assert (site.calls("edit-config"), site.calls("cancel-commit")) == (1, 0), "the trial was not taken over"


@check
def worker_dies_verifying(lab: Lab) -> None:
    site = Site(lab)
    apply = site.apply_until_verify()
    site.replace_worker()
    site.go()
    site.expect_new(apply)


def interrupt_worker_verifying(name: str, *options: str) -> None:
    def run(lab: Lab) -> None:
        site = Site(lab)
        apply = site.apply_until_verify(*options)
        # As Ctrl-C does, this reaches the command of --verify too.
        os.killpg(site.worker.pid, signal.SIGINT)
        assert site.worker.wait(30) == 0
        site.go()
        lab.start_worker()
        site.expect_new(apply)

    CHECKS[f"worker_is_interrupted_{name}"] = run


interrupt_worker_verifying("verifying")
interrupt_worker_verifying("in_a_wave", "--waves", "1,2")


@check
def worker_dies_rolling_back(lab: Lab) -> None:
    site = Site(lab)
    apply = site.apply_until("cancel-commit", 0, "--verify", '[ "$NETCONF_DEVICE" != r0 ]')
    site.replace_worker()
    assert site.expect_old(apply, 1) == ["rolled-back"] * 6
    assert "error: r0: the change was rolled back: the check failed" in apply.messages, apply.messages


@check
def worker_that_was_thought_dead_comes_back(lab: Lab) -> None:
    site = Site(lab)
    apply = site.apply_until("validate", 0, "--lock-timeout", "1")
    site.worker.send_signal(signal.SIGSTOP)
    lab.start_worker()
    locks = site.calls("lock")
    wait_for("another worker to meet its locks", lambda: site.calls("lock") > locks + 1)
    site.worker.send_signal(signal.SIGCONT)
    site.expect_new(apply)


@check
def server_dies_while_confirming(lab: Lab) -> None:
    site = Site(lab)
    apply = site.apply_until("commit", CONFIRMATION)
    end(lab.server)
    time.sleep(3)
    lab.start_server()
    site.expect_new(apply)


@check
def server_is_down_until_trials_run_out(lab: Lab) -> None:
    site = Site(lab)
    apply = site.apply_until_verify()
    end(lab.server)
    for device in [1, 4]:
        site.tell("wait", device, seconds=3600)
    site.go()
    lab.start_server()
    assert site.expect_old(apply, 1) == ["rolled-back"] * 6
    assert "could not be confirmed within" in apply.messages, apply.messages


@check
def trial_that_runs_out_after_the_decision_is_reported(lab: Lab) -> None:
    site = Site(lab)
    apply = site.apply_until("commit", CONFIRMATION, seconds=5)
    end(site.worker)
    site.tell("wait", seconds=3600)
    lab.start_worker()
    has_run_out = NEW not in lab.ask("inspect", device=site.devices[3])["running"]
    assert has_run_out and site.expect(apply, 3, "split", [0, 1, 2, 4, 5])[3] == "rolled-back"


@check
def trials_are_extended_while_the_only_slot_is_taken(lab: Lab) -> None:
    site = Site(lab)
    end(site.worker)
    lab.start_worker("--shares", "1")
    # Six checks in a row outlast a trial by far.
    site.expect_new(site.apply("--confirm-timeout", "12", "--concurrency", "1", "--verify", "sleep 4"))
    assert site.calls("edit-config", 0) == 1 and site.calls("commit", 0) > 4


@check
def device_is_lost_before_the_decision(lab: Lab) -> None:
    site = Site(lab)
    apply = site.apply_until_verify()
    site.tell("lose", 1)
    site.go()
    assert site.expect(apply, 1, "all-old", [], lost=1)[1] == "reverting"


@check
def device_is_lost_after_the_decision(lab: Lab) -> None:
    site = Site(lab)
    apply = site.apply_until("commit", CONFIRMATION, "--confirm-timeout", "20")
    site.tell("lose")
    assert site.expect(apply, 3, "uncertain", [0, 1, 2, 4, 5], lost=3)[3] == "unknown"


@check
def device_is_lost_before_the_plan(lab: Lab) -> None:
    site = Site(lab)
    site.tell("lose")
    site.expect(site.apply(), 2, "all-old", [], lost=3)
    assert site.calls("edit-config", 0) == 0


def cancel_at(name: str, start: Callable[[Site], Run]) -> None:
    def run(lab: Lab) -> None:
        site = Site(lab)
        apply = start(site)
        site.expect_old(lab.command("cancel", site.id, "--json"), 0)
        apply.finish(130)

    CHECKS[f"cancel_{name}"] = run


cancel_at("planning", lambda site: site.apply_until("get-config", 0))
cancel_at("trying", lambda site: site.apply_until("commit", TRIAL))
cancel_at("verifying", Site.apply_until_verify)
cancel_at("at_the_last_look", lambda site: site.apply_until("commit", LAST_LOOK))


@check
def cancel_after_the_decision_is_too_late(lab: Lab) -> None:
    site = Site(lab)
    apply = site.apply_until("commit", CONFIRMATION)
    site.expect(lab.command("cancel", "--json"), 1, "all-new", range(6))
    site.expect_new(apply)


@check
def cancel_in_a_wave_keeps_what_is_confirmed(lab: Lab) -> None:
    site = Site(lab)
    apply = site.apply_until_verify("--waves", "3,1")
    site.expect(lab.command("cancel", site.id, "--json"), 0, "split", [0, 1, 2])
    apply.finish(130)


@check
def cancel_in_a_wave_finds_out_what_a_dead_worker_left(lab: Lab) -> None:
    site = Site(lab)
    apply = site.apply_until_verify("--waves", "3,1")
    end(site.worker)
    cancel = lab.command("cancel", site.id, "--json")
    cancel.wait_for("has the request")
    lab.start_worker()
    site.expect(cancel, 0, "split", [0, 1, 2])
    apply.finish(130)


@check
def late_no_does_not_hide_what_another_approved(lab: Lab) -> None:
    site = Site(lab)
    apply = site.apply(asks=True)
    apply.wait_for("Change 6 devices?")
    lab.run_temporal("workflow", "signal", "--workflow-id", site.id, "--name", "approve")
    site.expect_new(lab.command("status", site.id, "--json"))
    apply.answer("no")
    site.expect_new(apply)


@check
def rollout_outlives_its_command_and_its_report_the_workers(lab: Lab) -> None:
    site = Site(lab)
    end(site.apply_until_verify().process)
    site.go()
    site.expect_new(lab.command("status", "--json"))
    end(site.worker)
    assert "r5: the change is committed" in lab.command("status", site.id).finish(0).messages
    assert "knows of no rollout" in lab.command("status", "no-such").finish(2).messages


@check
def plans_are_grouped_and_asked_about(lab: Lab) -> None:
    site = Site(lab)
    site.edit(1, NEW)
    site.edit(4, NEW, mtu=1400)
    declined = lab.apply("--share", "2")
    declined.answer("no")
    assert "# r0, r2, r3, r5\n" in declined.finish(1).output and "# r4\n" in declined.output, declined.output
    assert "Change 5 devices?" in declined.messages and site.calls("lock") == 0
    apply = site.apply("--verify", 'echo "$NETCONF_DEVICE" >> verified', asks=True)
    apply.answer("yes")
    assert site.expect_new(apply)[1] == "unchanged"
    assert sorted((lab.folder / "verified").read_text().split()) == ["r0", "r2", "r3", "r4", "r5"]
    assert "No change is needed" in lab.apply().finish(0).messages


@check
def manual_shows_what_apply_prints(lab: Lab) -> None:
    page = (REPOSITORY / "docs/scale.md").read_text()
    command, shown = page.split("```text\n$ netconf-rollout ")[1].split("```")[0].split("\n", 1)
    Site(lab)
    arguments = command.replace("HOST:PORT", lab.address).split()
    apply = lab.start(["sh", "-c", 'exec "$@" >&2', "sh", COMMAND, *arguments])
    apply.answer("yes")
    pattern = ".*".join(re.escape(part.strip("\n")) for part in shown.split("…"))
    assert re.fullmatch(pattern, apply.finish(0).messages.strip(), re.DOTALL), apply.messages


@check
def exit_code_is_true_if_nothing_can_be_printed(lab: Lab) -> None:
    site = Site(lab)
    apply: list[str | Path] = ["sh", "-c", 'exec "$@" >/dev/full', "sh", COMMAND, "apply", "--temporal", lab.address]
    lab.start([*apply, *FILES, "--id", site.id]).finish(2)
    site.expect_old(lab.command("status", site.id, "--json"), 130)
    lab.start([*apply, *FILES, "--yes"]).finish(0)
    site.expect_new(lab.command("status", "--json"))


@check
def file_that_may_be_cut_deletes_nothing_unasked(lab: Lab) -> None:
    site = Site(lab)
    site.edit(3, "old")
    lab.write("intended.yaml", "example-router:interfaces:\n  interface:\n    - name: eth1\n")
    assert "cut short" in site.apply().finish(2).messages and site.calls("lock", 0) == 0


def change_after_the_plan(name: str, change: Callable[[Site], object], message: str) -> None:
    def run(lab: Lab) -> None:
        site = Site(lab)
        apply = site.apply(asks=True)
        apply.wait_for("Change 6 devices?")
        change(site)
        apply.answer("yes")
        site.expect_old(apply, 1)
        assert message in apply.messages, apply.messages

    CHECKS[f"{name}_changes_after_the_plan"] = run


def append(site: Site, file: str, text: str) -> None:
    site.lab.write(file, (site.lab.folder / file).read_text() + text)


change_after_the_plan("configuration", lambda site: site.lab.intend("other"), "the intended configuration is not as")
change_after_the_plan("inventory", lambda site: append(site, "site.yaml", "# x\n"), "the inventory is not as")
change_after_the_plan("model", lambda site: append(site, "yang/example-router.yang", "\n"), "the model is not as")
change_after_the_plan("device", lambda site: site.edit(5, "other"), "r5: the device was not changed: its data has")


@check
def inventory_that_is_edited_elsewhere_strands_no_trial(lab: Lab) -> None:
    site = Site(lab)
    apply = site.apply_until_verify()
    lab.write("site.yaml", "# Moved down by a line.\n" + (lab.folder / "site.yaml").read_text())
    site.go()
    site.expect_new(apply)


@check
def worker_with_another_key_refuses(lab: Lab) -> None:
    site = Site(lab)
    end(site.worker)
    apply = site.apply("--key-file", "key")
    apply.wait_for("Following")
    key = (lab.folder / "key").read_text()
    lab.write("key", f"netconf-rollout key 1 {'A' * 43}")
    lab.start_worker()
    apply.wait_for("not every share has a plan")
    assert "not the one that the rollout began with" in apply.finish(2).messages and site.calls("get-config") == 0
    assert key != (lab.folder / "key").read_text() and (lab.folder / "key").stat().st_mode & 0o077 == 0


@check
def devices_without_persist_need_waves(lab: Lab) -> None:
    site = Site(lab, persists=False)
    refused = lab.apply("--yes").finish(1)
    assert "--waves does without" in refused.messages and site.calls("lock") == 0, refused.messages
    site.expect_new(site.apply("--waves", "1"))


@check
def waves_halt_at_the_first_failure(lab: Lab) -> None:
    site = Site(lab)
    site.tell("refuse", operation="validate", message="no")
    site.expect(site.apply("--waves", "1,2,1"), 1, "split", [0, 1, 2])
    assert site.calls("edit-config", 4) == 0


@check
def waves_go_on_within_their_budget(lab: Lab) -> None:
    site = Site(lab)
    for device in [0, 2, 3]:
        site.tell("refuse", device, operation="validate", message="no")
    site.expect(site.apply("--waves", "1,2,1", "--max-failures", "2"), 1, "split", [1])
    site.id += "-again"
    site.expect(site.apply("--waves", "1", "--max-failures", "3"), 1, "split", [1, 4, 5])


@check
def typed_change_with_its_own_check(lab: Lab) -> None:
    site = Site(lab)
    lab.start([BUILT / "examples/typed", "worker"], TEMPORAL_ADDRESS=lab.address)
    lab.start([BUILT / "examples/typed", "site.yaml"], TEMPORAL_ADDRESS=lab.address).finish(0)
    for number, device in enumerate(site.devices):
        state = lab.ask("inspect", device=device)
        assert f"r{number}.example" in state["startup"] and state["is_free"], state


def serve_tls(listener: socket.socket, context: ssl.SSLContext, address: str) -> None:
    """Temporal's server for development has no TLS of its own."""

    def copy(source: socket.socket, target: socket.socket) -> None:
        with suppress(OSError):
            while data := source.recv(65536):
                target.sendall(data)

    while listener.fileno() != -1:
        with suppress(OSError):
            outer = context.wrap_socket(listener.accept()[0], server_side=True)
            inner = socket.create_connection(("127.0.0.1", int(address.split(":")[1])))
            for ends in [(outer, inner), (inner, outer)]:
                threading.Thread(target=copy, args=ends, daemon=True).start()


@check
def temporal_settings_give_tls_and_the_namespace(lab: Lab) -> None:
    site = Site(lab)
    certificate, key = lab.make_certificate()
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH, cafile=certificate)
    context.load_cert_chain(certificate, key)
    context.set_alpn_protocols(["h2"])
    context.verify_mode = ssl.CERT_REQUIRED
    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve_tls, args=(listener, context, lab.address), daemon=True).start()
        address = f"127.0.0.1:{listener.getsockname()[1]}"
        tls = {"server_name": "lab.test", "server_ca_cert_path": certificate}
        tls |= {"client_cert_path": certificate, "client_key_path": key}
        profile = f'[profile.default]\naddress = "{address}"\nnamespace = "other"\n[profile.default.tls]\n'
        file = lab.write("tls.toml", profile + "".join(f'{name} = "{value}"\n' for name, value in tls.items()))
        lab.start([COMMAND, "worker"], TEMPORAL_CONFIG_FILE=str(file))

        variables = {f"TEMPORAL_TLS_{name.upper()}": value for name, value in tls.items()}
        variables |= {"TEMPORAL_NAMESPACE": "other", "TEMPORAL_API_KEY": "a-key"}
        arguments = [*FILES, "--yes", "--json", "--id", site.id]
        site.expect_new(lab.start([COMMAND, "apply", "--temporal", address, *arguments], False, None, **variables))
        assert "knows of no rollout" in lab.command("status", site.id).finish(2).messages
        untrusted = lab.start([COMMAND, "status", "--temporal", address], TEMPORAL_TLS="true").finish(2)
        assert "certificate" in untrusted.messages, untrusted.messages


@check
def temporal_stores_nothing_of_devices(lab: Lab) -> None:
    """It comes last, so the database has every history, memo and heartbeat of the checks before it."""
    site = Site(lab)
    site.tell("refuse", operation="commit", message=f"{NEW} is not allowed")
    apply = site.apply(
        "--verify", "true pin-0815", "--comment", "ticket-0816", "--only", "/interfaces/interface[name='eth0']"
    )
    site.expect_old(apply, 1)
    assert f"{NEW} is not allowed" in apply.messages
    stored = b"".join(file.read_bytes() for file in lab.folder.glob("temporal.db*"))
    assert b'"step":"PutOnTrial"' in stored and site.id.encode() in stored, "payloads cannot be searched"
    key = (lab.folder / ".netconf-rollout-key").read_text().split()[-1]
    identity = (lab.folder / "identity").read_text().splitlines()[2]
    words = [NEW, "not allowed", "pin-0815", "ticket-0816", "example:router", "/interfaces", "description"]
    for word in [*words, key, identity, *lab.logins[site.devices[0]]]:
        assert word.encode() not in stored, f"Temporal has stored {word!r}"


def main(names: list[str]) -> None:
    chosen = [name for name in CHECKS if not names or any(part in name for part in names)]
    if not chosen:
        sys.exit(f"no check has such a name; there are: {' '.join(CHECKS)}")
    failed = []
    with Lab(SERVER_SETTINGS) as lab:
        for name in chosen:
            began, before = time.monotonic(), len(lab.processes)
            try:
                CHECKS[name](lab)
            except (AssertionError, TimeoutError, subprocess.TimeoutExpired) as error:
                failed.append(name)
                print(f"{type(error).__name__}: {error}", file=sys.stderr)
            print(f"{'FAILED' if name in failed else 'ok':6} {name} ({time.monotonic() - began:.0f} s)", flush=True)
            for process in lab.processes[before:]:
                if process is not lab.server:
                    end(process)
    sys.exit(f"{len(failed)} of {len(chosen)} checks failed" if failed else 0)


if __name__ == "__main__":
    main(sys.argv[1:])
