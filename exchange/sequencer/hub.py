"""One thread does all the work, so whatever runs for long must give the sockets their turn."""

from typing import Any

import gevent


def after_the_sockets() -> None:
    """Return once every socket that has something to read has been served, without waiting for any other."""
    hub: Any = gevent.get_hub()
    with hub.loop.timer(0, priority=hub.loop.MINPRI) as last_in_line:
        hub.wait(last_in_line)
    gevent.sleep(0)  # for the greenlets that those started or woke
