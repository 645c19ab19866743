"""For programs that take `connect`, `scan` or `started` from here. See `bracelet.connecting`."""

from bracelet.client import __getattr__ as __getattr__
