"""The private names of Bokeh that dashboard/shell/sockets.py uses, tried on a real server in this process."""

import asyncio
import json
import socket

import numpy as np
import pytest
from bokeh.application import Application
from bokeh.application.handlers import FunctionHandler
from bokeh.core.serialization import Deserializer
from bokeh.document import Document
from bokeh.models import ColumnDataSource, CustomJS
from bokeh.protocol import Protocol
from bokeh.server.server import BaseServer
from bokeh.server.tornado import BokehTornado
from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop
from tornado.netutil import bind_sockets

from dashboard.shell import sockets
from dashboard.shell.sockets import release_as_one_message, send_without_delay
from tests.visitor import Visitor


def run_in_a_session(action, changes=1):
    """Awaits `action(document)` under the session's lock. Returns its result, and the changes in each message."""

    async def session():
        documents, done = [], asyncio.Future()

        def build(document):
            documents.append(document)
            for name in "ab":
                document.add_root(CustomJS(name=name, code=""))

        (listening,) = bind_sockets(0, "127.0.0.1")
        port = listening.getsockname()[1]
        tornado = BokehTornado({"/app": Application(FunctionHandler(build))}, extra_websocket_origins=["*"])
        (http := HTTPServer(tornado)).add_sockets([listening])
        (server := BaseServer(IOLoop.current(), tornado, http)).start()
        visitor = Visitor(port)
        await visitor.connect("")

        async def act():
            done.set_result(await action(documents[0]))

        documents[0].add_next_tick_callback(act)
        messages = []
        while sum(messages) < changes:
            if '"events"' in (text := await visitor.read()):
                messages.append(len(json.loads(text)["events"]))
        await visitor.close()
        server.stop()
        await http.close_all_connections()
        return await done, messages

    return asyncio.run(session())


@pytest.mark.parametrize("names_found", [True, False])
def test_held_changes_arrive_as_one_message_or_else_one_by_one(names_found, monkeypatch):
    if not names_found:
        monkeypatch.setattr(sockets, "_connections", lambda document: [object()])

    async def change(document):
        send_without_delay(document)
        document.hold("combine")
        for root in document.roots:
            root.tags = [1]
        await release_as_one_message(document)

    # Panel 1.11 joins them too, once it is imported.
    assert run_in_a_session(change, 2)[1] in ([[2]] if names_found else [[1, 1], [2]])


def test_nagles_algorithm_is_switched_off():
    async def options(document):
        (connection,) = document.session_context.session._subscribed_connections
        raw = connection._socket.ws_connection.stream.socket
        before = raw.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
        send_without_delay(document)
        document.roots[0].tags = [1]
        return bool(before), bool(raw.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY))

    assert run_in_a_session(options)[0] == (False, True)


def test_arrays_travel_inside_their_message():
    document, events, values = Document(), [], np.random.default_rng(0).normal(size=50)
    document.add_root(source := ColumnDataSource({"x": []}))
    document.to_json()
    document.on_change(lambda event: events.append(event))
    source.data = {"x": values}
    message = sockets._with_arrays_inline(Protocol().create("PATCH-DOC", events))
    assert not message.buffers and "num_buffers" not in message.header
    (event,) = json.loads(message.content_json)["events"]
    assert np.array_equal(Deserializer().deserialize(event["data"])["x"], values)
