"""Two gains in speed that reach past Bokeh's public interface.

The page is right without them. Each looks for the private names that it needs before it changes anything, and
otherwise leaves the work to Bokeh.
"""

import json
import logging
from collections.abc import Awaitable, Callable
from typing import Any

from bokeh.document.events import DocumentPatchedEvent

_LOG = logging.getLogger("miescope")


def send_without_delay(document: Any) -> None:
    """Bokeh writes a message as several small frames, which Nagle's algorithm holds back for 40 ms a time."""
    try:
        for connection in _connections(document):
            if connection._socket.ws_connection:
                connection._socket.set_nodelay(True)
    except (AttributeError, TypeError):
        _LOG.debug("this server's sockets keep Nagle's algorithm", exc_info=True)


async def release_as_one_message(document: Any) -> None:
    """End a hold, from a locked callback, so that the browser gets all its changes at once and paints once.

    Bokeh would send a message for each change. `pn.io.hold` sends one, but under load can leave it unsent.
    """
    try:
        letters = _take_held_changes(document)
    except (AttributeError, TypeError):
        _LOG.debug("this server sends a message for each change", exc_info=True)
        letters = []
    finally:
        document.unhold()
    for send, message in letters:
        await send(message)


def _take_held_changes(document: Any) -> list[tuple[Callable[[Any], Awaitable[None]], Any]]:
    """For each connection, how to send and what. If this raises, the changes are still held."""
    held = document.callbacks._held_events
    patches = [event for event in held if isinstance(event, DocumentPatchedEvent)]
    connections = _connections(document)
    if not patches or not connections:
        return []
    senders = [connection._socket.send_message for connection in connections]
    message = _with_arrays_inline(connections[0].protocol.create("PATCH-DOC", patches))
    held[:] = [event for event in held if not isinstance(event, DocumentPatchedEvent)]
    return [(send, message) for send in senders]


def _with_arrays_inline(message: Any) -> Any:
    """As in a saved page. Bokeh would give each array two frames of its own, and a browser pays by the frame."""
    try:
        content = json.loads(json.dumps(message.content, default=lambda buffer: buffer.to_base64()))
        return type(message)(message.create_header(), message.metadata, content)
    except (AttributeError, TypeError):
        _LOG.debug("this server sends each array by itself", exc_info=True)
        return message


def _connections(document: Any) -> list[Any]:
    return list(document.session_context.session._subscribed_connections)
