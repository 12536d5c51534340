#!/usr/bin/env python3
"""One whole device of each dialect, on its standard streams: routers.py NAME STATE_FOLDER [HABIT[=VALUE]...].

Each follows the sources that its dialect cites. It is device.py with that vendor's operations, and these habits:

  cut-before=N, cut-after=N  it hangs up at request N, counted from 0, before or after carrying it out
  undoes-trial               it undoes a trial at once, and says ok to all that follows
  held=DATASTORE             the command line has that lock
  running-is=WORDS           a lock on running is in-use, with these words, joined by _
  ignores-edits[=WARNING]    it says ok to an edit, and changes nothing
  commits-half               a commit takes only the host name, and fails
  refuses=OPERATION          it does not know that operation
  fails=OPERATION            that operation fails

In place of serving, `expire` lets the timer of a Junos trial fire, and `modules` writes the model to model/.
"""
import copy
import json
import sys
import xml.etree.ElementTree as ET
from html import escape
from pathlib import Path

import device
from device import JUNOS, STANDARD, STARTUP, XE, Refusal, child, local, text_of

SR_OS = "urn:nokia.com:sros:ns:yang:sr:"
WRITABLE = " writable-running:1.0"


class Router(device.Device):
    def __init__(self, habits, folder):
        device.HABITS["router"] = habits
        super().__init__("router", folder)
        self.requests = 0

    def hello(self):
        marks = "".join(f"<capability>{it}</capability>" for it in self.habits.get("marks", []))
        return super().hello().replace("</capabilities>", marks + "</capabilities>")

    def answer(self, operation, raw):
        number, self.requests = str(self.requests), self.requests + 1
        try:
            if self.has("cut-before") == number:
                raise EOFError
            if self.has("refuses") == local(operation):
                raise Refusal("operation-not-supported")
            if self.has("fails") == local(operation):
                raise Refusal("operation-failed", "out of order")
            return super().answer(operation, raw)
        finally:
            if number in (self.has("cut-before"), self.has("cut-after")):
                (self.folder / "cut").write_text(local(operation))
                raise EOFError

    def do_lock(self, operation):
        target = local(child(operation, "target")[0])
        if target in self.habits.get("held", []):
            raise Refusal("lock-denied", "", "<session-id>0</session-id>")
        if target == "running" and self.has("running-is"):
            raise Refusal("in-use", self.has("running-is").replace("_", " "))
        # The words are those of SR OS. No source gives the tag.
        if self.has("has-one-lock") and (self.locks or target == "startup"):
            raise Refusal("operation-failed", "Exclusive datastore access unavailable")
        super().do_lock(operation)

    def do_get_config(self, operation):
        if local(child(operation, "source")[0]) == "startup":
            saved = self.load("startup")
            return self.data(operation, [] if saved is None else saved, "")
        return super().do_get_config(operation)

    def do_edit_config(self, operation):
        warning = self.has("ignores-edits")
        if not warning:
            return super().do_edit_config(operation)
        if warning is not True:
            return Refusal("operation-failed", warning.replace("_", " ")).xml.replace(">error<", ">warning<") + "<ok/>"

    def do_commit(self, operation):
        if self.has("commits-half"):
            self.running.find("configuration/system/host-name").text = "new"
            self.set_running(self.running)
            raise Refusal("operation-failed", "a line card said no")
        for parameter in operation:
            if parameter.tag == self.has("comment"):
                (self.folder / "comment").write_text(parameter.text)
            elif local(parameter) not in ("confirmed", "confirm-timeout"):
                raise Refusal("unknown-element", "", f"<bad-element>{local(parameter)}</bad-element>")
        super().do_commit(operation)
        if self.trial and self.has("undoes-trial"):
            self.roll_back()

    def do_save_config(self, operation):
        if self.has("save-result"):
            return f'<result xmlns="http://cisco.com/yang/cisco-ia">{self.has("save-result")}</result>'
        return super().do_save_config(operation)

    def do_copy_running_config_src(self, _):
        self.store("startup", self.running)


class Junos(Router):
    """Its trials outlive their session, and any commit or validation confirms one."""

    def __init__(self, habits, folder):
        super().__init__(habits, folder)
        self.file, self.is_private = folder / "history.json", False
        self.history = json.loads(self.file.read_text()) if self.file.exists() else []
        if not self.history:
            self.record(self.running)

    def record(self, tree, log=None, minutes=None):
        entry = {"xml": ET.tostring(tree, encoding="unicode"), "log": log, "minutes": minutes, "pending": minutes is not None}
        self.history = [entry] + [dict(it, pending=False) for it in self.history]
        self.file.write_text(json.dumps(self.history))
        self.set_running(tree)
        self.set_candidate(None)

    def expire(self):
        if self.history[0]["pending"]:
            self.record(ET.fromstring(self.history[1]["xml"]))

    def edited(self):
        return self.running if self.candidate is None else self.candidate

    def commit(self, operation, unit):
        minutes = None if child(operation, "confirmed") is None else int(text_of(operation, "confirm-timeout")) // unit
        if minutes is not None and self.is_private:
            raise Refusal("operation-failed", "commit confirmed not supported for private configuration")
        self.record(self.edited(), text_of(operation, "log"), minutes)
        if minutes == 0 or self.has("undoes-trial"):
            self.expire()

    def do_commit(self, operation):
        self.commit(operation, 60)

    def do_commit_configuration(self, operation):
        self.commit(operation, 1)

    def do_validate(self, operation):
        self.history[0]["pending"] = False
        self.file.write_text(json.dumps(self.history))
        return super().do_validate(operation)

    def do_get_commit_information(self, _):
        def show(it):
            note = "" if it["minutes"] is None else f"<comment>commit confirmed, rollback in {it['minutes']}mins</comment>"
            mark = "<commit-confirmed>rollback pending</commit-confirmed>" if it["pending"] else ""
            return f'<commit-history><date-time junos:seconds="1700000000">then</date-time>{note}{mark}</commit-history>'

        return f"<commit-information>{''.join(map(show, self.history))}</commit-information>"

    def do_open_configuration(self, _):
        self.is_private, self.habits["private_candidate"], self.candidate = True, True, None
        return " "

    def do_lock(self, operation):
        if self.is_private:
            raise Refusal("operation-failed", "configuration database is open")
        super().do_lock(operation)

    def do_load_configuration(self, operation):
        if operation.get("rollback"):
            self.set_candidate(ET.fromstring(self.history[int(operation.get("rollback"))]["xml"]))
            return "<load-configuration-results><ok/></load-configuration-results>"
        if operation.get("action") == "set":
            lines = [line.split() for line in text_of(operation, "configuration-set").splitlines() if line.strip()[:1] not in "#"]
        else:
            body = text_of(operation, "configuration-text").removeprefix("system {").removesuffix("}")
            lines = [["set", "system", *statement.split()] for statement in body.split(";")[:-1]]
        tree, errors = copy.deepcopy(self.edited()), ""
        system = tree.find("configuration/system")
        for command, _, name, *value in lines:
            if name not in ("host-name", "location"):
                errors += Refusal("operation-failed", "syntax error", f"<bad-element>{name}</bad-element>").xml
                continue
            system[:] = [it for it in system if it.tag != name]
            if command == "set":
                ET.SubElement(system, name).text = " ".join(value)
        self.set_candidate(tree)
        return f"<load-configuration-results>{errors}<ok/></load-configuration-results>"

    def do_get_configuration(self, _):
        old, new = ({f"{it.tag} {it.text};" for it in tree.find("configuration/system") if it.text}
                    for tree in (self.running, self.edited()))
        lines = [f"-  {it}" for it in sorted(old - new)] + [f"+  {it}" for it in sorted(new - old)]
        text = escape("\n".join(["[edit system]", *lines, ""])) if lines else ""
        return f"<configuration-information><configuration-output>\n{text}</configuration-output></configuration-information>"


ROUTERS = {
    "standard": STARTUP,
    "junos": dict(JUNOS, lock_running="syntax"),
    "ios-xr": dict(STANDARD, marks=["http://cisco.com/ns/yang/Cisco-IOS-XR-ifmgr-cfg"], lock_running="operation-failed",
                   private_candidate=True),
    "nx-os": dict(STANDARD, caps=STANDARD["caps"] + WRITABLE, marks=["http://cisco.com/ns/yang/cisco-nx-os-device"],
                  needs_filter=True),
    "sr-os": dict(STARTUP, marks=[SR_OS + "major-release-22"], **{"has-one-lock": True},
                  only_running_is_saved=True, comment=f"{{{SR_OS}ietf-netconf-augments}}comment"),
    "huawei": dict(STARTUP, caps=STARTUP["caps"] + WRITABLE, marks=["http://www.huawei.com/netconf/capability/sync/1.0"],
                   private_candidate=True, comment="{urn:huawei:yang:huawei-ietf-netconf-ext}description"),
    "netopeer2": dict(STARTUP, caps=STARTUP["caps"] + WRITABLE, marks=["urn:sysrepo:plugind"], own_lock_blocks_copy=True),
    "netconfd": dict(STARTUP, marks=["http://netconfcentral.org/ns/yuma-ncx"]),
    "ios-xe": dict(XE, needs_filter=True),
}


def main(name, folder, *words):
    habits = {**ROUTERS[name], **{key: value or True for key, _, value in (word.partition("=") for word in words)}}
    router = (Junos if name == "junos" else Router)(habits, Path(folder))
    if "expire" in habits:
        return router.expire()
    if "modules" in habits:
        Path(folder, "model").mkdir()
        for module in (*device.MODULES, "lab-users"):
            Path(folder, "model", f"{module}.yang").write_text(device.yang(module))
        return
    try:
        device.serve(router)
    except (EOFError, BrokenPipeError):
        pass
    finally:
        router.end()


if __name__ == "__main__":
    main(*sys.argv[1:])
