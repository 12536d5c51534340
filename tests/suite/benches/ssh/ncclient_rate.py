"""Prints ncclient's calls per second, one after another and then pipelined.

Usage: ncclient_rate.py PORT USER KEY_FILE
"""

import sys
import time

from ncclient import manager  # type: ignore[import-untyped, import-not-found, unused-ignore]

port, user, key = sys.argv[1:]
device = manager.connect(
    host="127.0.0.1",
    port=int(port),
    username=user,
    key_filename=key,
    hostkey_verify=False,
    allow_agent=False,
    look_for_keys=False,
)
for device.async_mode, count in ((False, 50), (True, 100)):
    start = time.perf_counter()
    calls = [device.discard_changes() for _ in range(count)]
    if device.async_mode and not all(call.event.wait(60) for call in calls):
        sys.exit("a call was not answered")
    print(count / (time.perf_counter() - start))
