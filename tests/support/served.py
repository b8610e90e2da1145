"""Simulated instruments that a bench file can reach by address, as it would real ones."""

import selectors
import socket
import threading
from contextlib import ExitStack, contextmanager

from scaleline.instruments.simulator.link import LOOPBACK, Conversation, socket_address


@contextmanager
def serving(instruments):
    """Each instrument's VISA address by its role, on a free port, while the block lasts."""
    with ExitStack() as stack:
        selector = stack.enter_context(selectors.DefaultSelector())
        stop, stopped = map(stack.enter_context, socket.socketpair())
        selector.register(stopped, selectors.EVENT_READ)
        addresses = {}
        for role, instrument in instruments.items():
            listener = stack.enter_context(socket.create_server((LOOPBACK, 0)))
            selector.register(listener, selectors.EVENT_READ, instrument)
            addresses[role] = socket_address(listener.getsockname()[1])
        thread = threading.Thread(target=_serve, args=(selector,), name="simulated bench", daemon=True)
        thread.start()
        try:
            yield addresses
        finally:
            stop.close()
            thread.join()


def _serve(selector):
    with ExitStack() as connections:
        while True:
            for key, _ in selector.select():
                if key.data is None:
                    return
                if not isinstance(key.data, Conversation):
                    conversation = Conversation(key.fileobj, key.data)
                    connection = connections.enter_context(conversation.connection)
                    selector.register(connection, selectors.EVENT_READ, conversation)
                elif not key.data.carry_on():
                    selector.unregister(key.fileobj)
                    key.fileobj.close()
