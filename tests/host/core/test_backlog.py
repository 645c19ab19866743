"""The core's ring, against a list for each reader."""

import random

import pytest

from bracelet.core import ffi, lib

READERS = range(lib.QB_MAX_CENTRALS)


@pytest.mark.parametrize("capacity", [1, 2, 7, 50])
def test_each_reader_gets_its_packets_in_order_and_loses_only_the_overwritten(capacity):
    chance = random.Random(capacity)
    entries = ffi.new("struct qb_backlog_entry[]", capacity)
    backlog = ffi.new("struct qb_backlog *", {"entries": entries, "capacity": capacity})
    waiting = [[] for _ in READERS]
    for number in range(3000):
        readers, channel = chance.randrange(4), chance.randrange(3)
        packet = ffi.new("struct qb_packet *", {"time_us": number})
        losers = lib.qb_backlog_put(backlog, readers, channel, packet)
        for reader, queue in enumerate(waiting):
            overwritten = bool(queue) and queue[0][0] == number - capacity
            assert losers >> reader & 1 == overwritten
            queue[:] = queue[overwritten:] + [(number, channel)] * (readers >> reader & 1)
            if chance.random() < 0.01:
                lib.qb_backlog_cancel(backlog, reader, 1 << channel)
                queue[:] = [each for each in queue if each[1] != channel]
            while queue and chance.random() < (0.6, 0.1)[(number // 300 + reader) % 2]:
                entry = lib.qb_backlog_peek(backlog, reader)
                time_us = int.from_bytes(bytes(entry.packet)[-4:], "little")
                assert (time_us, entry.channel) == queue.pop(0)
                lib.qb_backlog_take(backlog, reader)
            assert backlog.readers[reader].waiting == len(queue)
