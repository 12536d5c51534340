"""Drives a server for the acme model with ncclient. Arguments: PORT KEY_FILE HOST_KEY."""

import sys

from ncclient import manager
from ncclient.operations import RPCError
from ncclient.xml_ import to_ele

PORT, KEY_FILE, HOST_KEY = sys.argv[1:]
SYSTEM = '<system xmlns="urn:acme"/>'


def connect():
    return manager.connect(
        host="127.0.0.1",
        port=int(PORT),
        username="root",
        key_filename=KEY_FILE,
        hostkey_b64=HOST_KEY.split()[1],
        allow_agent=False,
        look_for_keys=False,
    )


def config(content):
    return f'<config xmlns="urn:ietf:params:xml:ns:netconf:base:1.0">{content}</config>'


def named(name):
    return config(f'<system xmlns="urn:acme"><hostname>{name}</hostname></system>')


def find(reply, name):
    return reply.data_ele.findtext(f".//{{urn:acme}}{name}")


def hostname(source="running"):
    return find(device.get_config(source, filter=("subtree", SYSTEM)), "hostname")


def tag_of(call, *arguments, **options):
    try:
        call(*arguments, **options)
    except RPCError as error:
        return error.tag
    return None


device, other = connect(), connect()

# :writable-running, :rollback-on-error, :validate
device.edit_config(named("a"), target="running", error_option="rollback-on-error")
device.edit_config(named("b"), target="running", test_option="test-only")
assert tag_of(device.edit_config, named("x" * 33), target="running") == "invalid-value"
assert hostname() == "a"

# :candidate, locks
with device.locked("candidate"):
    assert tag_of(other.lock, "candidate") == "lock-denied"
    device.edit_config(named("b"), target="candidate", default_operation="replace")
    device.discard_changes()
    assert hostname("candidate") == "a"
    device.edit_config(config('<ports xmlns="urn:acme"><port><name>p</name></port></ports>'))
    device.validate("candidate")
    device.validate(to_ele(named("c")))
    device.commit()

# :confirmed-commit
device.edit_config(named("trial"))
device.commit(confirmed=True, timeout="60", persist="token")
other.cancel_commit(persist_id="token")
device.edit_config(named("trial"))
device.commit(confirmed=True, timeout="60")
assert hostname() == "trial"
device.cancel_commit()
assert hostname() == "a"

# :startup, :url
device.copy_config(source="running", target="startup")
device.copy_config(source="startup", target="file:///backup.xml")
device.delete_config("startup")
assert hostname("startup") is None
device.edit_config(named("lost"), target="running")
device.edit_config("file://localhost/backup.xml", format="url", target="running")
assert hostname() == "a"
device.delete_config("file:///backup.xml")

# :xpath, :with-defaults
ports = ("xpath", ({"a": "urn:acme"}, "/a:ports/a:port[a:name='p']"))
assert find(device.get(filter=ports), "mtu") is None
for mode in ["report-all", "report-all-tagged"]:
    assert find(device.get(filter=ports, with_defaults=mode), "mtu") == "1500"

# Monitoring, and an rpc of the model
assert device.get_schema("acme", "2026-01-01", "yang").data.startswith("module acme {")
reply = device.dispatch(to_ele('<ping xmlns="urn:acme"><host>h</host></ping>'))
assert to_ele(reply.xml).findtext("{urn:acme}received") == "3"

# :notification, :interleave
device.create_subscription(stream_name="NETCONF", start_time="2000-01-01T00:00:00Z")
while "replayComplete" not in device.take_notification(timeout=30).notification_xml:
    pass
device.kill_session(other.session_id)
assert "killed" in device.take_notification(timeout=30).notification_xml
device.edit_config(named("last"), target="running")
assert "netconf-config-change" in device.take_notification(timeout=30).notification_xml
device.close_session()
