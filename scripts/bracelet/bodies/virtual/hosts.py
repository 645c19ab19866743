"""The virtual bracelet's bonds, and what it remembers about each bonded host."""

import json
from dataclasses import asdict, dataclass, field

from bumble.keys import MemoryKeyStore, PairingKeys

from bracelet.bodies.virtual.flash import Flash
from bracelet.core import lib

_VERSION = 1


@dataclass
class Memory:
    subscribed: list[int] = field(default_factory=list)
    """The handles of characteristics."""
    seen: int | None = None
    """The fingerprint of the firmware and the table that the host knows."""


class Hosts(MemoryKeyStore):
    """Hosts are named by their address. One that finds every place taken is never stored."""

    def __init__(self, flash: Flash) -> None:
        super().__init__()
        self._flash = flash
        bonds = json.loads(flash.load("bonds.json") or "{}").get("bonds", {})
        memories = json.loads(flash.load("hosts.json") or "{}").get("hosts", {})
        self.all_keys = {host: PairingKeys.from_dict(keys) for host, keys in bonds.items()}
        self.kept = {host: Memory(**memories.get(host, {})) for host in bonds}

    async def update(self, name: str, keys: PairingKeys) -> None:
        self.all_keys[name] = keys
        if name in self.kept or len(self.kept) < lib.QB_MAX_BONDS:
            self.remember(name, Memory())

    def remember(self, host: str, memory: Memory) -> None:
        self.kept[host] = memory
        self._save()

    def see_off(self, host: str) -> None:
        if host not in self.kept:
            self.all_keys.pop(host, None)

    def clear(self) -> None:
        self.all_keys, self.kept = {}, {}
        self._save()

    def _save(self) -> None:
        bonds = {host: self.all_keys[host].to_dict() for host in self.kept}
        memories = {host: asdict(memory) for host, memory in self.kept.items()}
        self._flash.save("bonds.json", json.dumps({"bonds": bonds}).encode())
        self._flash.save(
            "hosts.json", json.dumps({"version": _VERSION, "hosts": memories}).encode()
        )
