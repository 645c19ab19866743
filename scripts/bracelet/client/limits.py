"""How long the client waits, in seconds. bleak's own calls can wait for ever."""

SYSTEM_S = 15.0
"""For what the adapter does alone: starting or stopping a scan, or ending a link."""
REQUEST_S = 35.0
"""For a request, or pairing. Bluetooth's own limit for each is 30 s."""
CONNECT_S = 60.0
"""For connecting, and reading the GATT table, the status and the board."""
