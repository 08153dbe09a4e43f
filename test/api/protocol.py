"""Goes through the protocol with python-socketio, and prints the events heard."""
import json
import queue
import sys

import socketio

heard = queue.Queue()
client = socketio.Client()
# The library gives each event a thread of its own, which would lose their order.
trigger = client.eio._trigger_event
client.eio._trigger_event = lambda event, *args, **_: trigger(event, *args, run_async=False)
for name in ("message", "enabled", "cadence", "configuration"):
    client.on(name, lambda data, name=name: heard.put([name, data]))

client.connect(sys.argv[1], wait_timeout=30)
events = [heard.get(timeout=30) for _ in range(4)]
for request in (
    ("set_enabled", {"enabled": False}),
    ("set_enabled", {"enabled": "True"}),
    ("set_configuration", {"configuration": {**events[3][1]["configuration"], "name": "python"}}),
    ("set_configuration", {"configuration": {}}),
    ("set_enabled", {}),
):
    client.emit(*request)
    events.append(heard.get(timeout=30))
print(json.dumps(events))
client.disconnect()
