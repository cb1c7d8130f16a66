"""A desktop's notification service, as in the freedesktop.org specification.

It prints each notification as a line of JSON, and clicks the one whose id it reads.
"""

import itertools
import json
import select
import sys

from jeepney import DBusAddress, HeaderFields, MessageType, new_method_return, new_signal
from jeepney.bus_messages import message_bus
from jeepney.io.blocking import open_dbus_connection

NAME = "org.freedesktop.Notifications"
SERVICE = DBusAddress("/org/freedesktop/Notifications", interface=NAME)

bus = open_dbus_connection("SESSION")
bus.send_and_get_reply(message_bus.RequestName(NAME))
ids = itertools.count(1)


def answer(call):
    method = call.header.fields[HeaderFields.member]
    if method == "GetCapabilities":
        return "as", (["actions", "body"],)
    if method == "GetServerInformation":
        return "ssss", ("desktop", "castbroker", "1", "1.2")
    if method == "Notify":
        _, replaces, _, title, body, *_ = call.body
        shown = {"id": replaces or next(ids), "title": title, "body": body}
        print(json.dumps(shown), flush=True)
        return "u", (shown["id"],)
    return None, ()


print("null", flush=True)
while True:
    try:
        message = bus.receive(timeout=0.02)
        if message.header.message_type == MessageType.method_call:
            bus.send(new_method_return(message, *answer(message)))
    except TimeoutError:
        if select.select([sys.stdin], [], [], 0)[0]:
            bus.send(new_signal(SERVICE, "ActionInvoked", "us", (int(input()), "default")))
