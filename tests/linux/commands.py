"""Running `bracelet` as the owner of the emulated computer would."""

import asyncio
import json
import os
import signal
import subprocess
import sys
from contextlib import asynccontextmanager

from linux.computer import PATIENCE_S


class Command:
    def __init__(self, process):
        self._process = process
        self.notes = ""
        """Its standard error so far."""

    async def until(self, text):
        """Wait for the next line of standard error that has `text` in it."""
        async with asyncio.timeout(PATIENCE_S):
            while line := (await self._process.stderr.readline()).decode():
                self.notes += line
                if text in line:
                    return
        raise AssertionError(f"It ended without saying {text!r}:\n{self.notes}")

    def signal(self, number):
        self._process.send_signal(number)

    def interrupt(self):
        self.signal(signal.SIGINT)

    async def result(self, status=0):
        """Wait for its end, and give the JSON that it printed."""
        output, notes = await asyncio.wait_for(self._process.communicate(), PATIENCE_S)
        self.notes += notes.decode()
        assert "Traceback" not in self.notes, self.notes
        assert self._process.returncode == status, self.notes
        return json.loads(output)


class Terminal:
    def __init__(self, computer, package):
        self._environment = dict(computer.environment)
        if package:
            self._environment["PYTHONPATH"] = str(package)

    @asynccontextmanager
    async def start(self, *arguments):
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-m", "bracelet", *map(str, arguments), "--json"),
            env=os.environ | self._environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
        )
        try:
            yield Command(process)
        finally:
            if process.returncode is None:
                process.kill()
                await process.communicate()

    async def run(self, *arguments):
        async with self.start(*arguments) as command:
            return await command.result()

    async def error(self, *arguments):
        """The message of a command that must fail."""
        async with self.start(*arguments) as command:
            return (await command.result(status=2))["error"]
