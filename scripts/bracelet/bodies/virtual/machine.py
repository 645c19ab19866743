"""The virtual bracelet from power-on to power-off: the core's parts, wired as in the firmware."""

import asyncio
import math
from typing import Any

from bracelet.ble.air import Air
from bracelet.bodies.virtual.flash import Flash
from bracelet.bodies.virtual.peripheral import Peripheral
from bracelet.bodies.virtual.port import Port
from bracelet.bodies.virtual.self_test import SelfTest
from bracelet.bodies.virtual.sensors import Sensor, to_time_us
from bracelet.bodies.virtual.update import Slots
from bracelet.bodies.virtual.wrist import Wrist
from bracelet.channels import SAMPLE_RATE_HZ, to_mask
from bracelet.core import ffi, lib
from bracelet.model import Model, Recognizer


class Machine:
    def __init__(self, air: Air, wrist: Wrist, flash: Flash, model: Model, cause: int) -> None:
        """`model` is the built-in one, and `cause` an enum qb_reset_cause."""
        self.now = 0
        """Device time, in nominal sample periods."""
        self.status = ffi.new("struct qb_status *", {"reset_cause": cause})
        """The sensors keep their part of it up to date."""
        self._flash = flash
        self._server = ffi.new("struct qb_server *")
        self._settings = ffi.addressof(self._server.settings)
        self.gatt = Peripheral(air, flash, self._server, lambda: self._window_left_s() > 0)
        self._sensors = [Sensor(n, wrist, status) for n, status in enumerate(self.status.sensors)]
        self._aligner = ffi.new("struct qb_aligner *")
        self._activity = ffi.new("struct qb_activity *")
        self._frame = ffi.new("struct qb_frame *")
        self._recognizer = Recognizer(model)
        self._self_test = SelfTest()
        self._recognising = self._work_due = False
        self._port = self._make_port()
        lib.qb_server_start(self._server, self._port.native)
        self._slots = Slots(flash, model, self._use_model)
        lib.qb_update_start(ffi.addressof(self._server.update), self._slots.port.native)

    @property
    def time_s(self) -> float:
        return self.now / SAMPLE_RATE_HZ

    @property
    def in_use(self) -> bool:
        return bool(self._server.needs.streams or self._recognising)

    def step(self) -> None:
        """Let one frame's time pass."""
        start, self.now = self.now, self.now + lib.QB_FRAME_SAMPLES
        self._work_due = True
        if not self._sensors[lib.QB_IMU_SENSOR].healthy:
            lib.qb_activity_wake(self._activity)
        recognised = self._channels if self._recognising else 0
        wanted = (self._server.needs.streams, recognised, self._activity.asleep)
        demand = ffi.new("struct qb_demand *", wanted)
        for sensor in self._sensors:
            for sample in sensor.run(lib.qb_demand_mode(demand, sensor.number), start, self.now):
                self._take(sensor, sample)
        listening = bool(recognised and not self._activity.asleep)
        lib.qb_server_listening(self._server, listening)
        if listening:
            self._recognise()
        self._self_test.run_if_due(self.model, self.time_s)
        self._work()
        self._port.check()
        self._slots.port.check()

    def _make_port(self) -> Port:
        return Port(
            "qb_server_port",
            centrals=ffi.new("struct qb_central[]", lib.QB_MAX_CENTRALS),
            central_count=lib.QB_MAX_CENTRALS,
            backlog=ffi.new("struct qb_backlog_entry[]", lib.QB_BACKLOG_PACKETS),
            backlog_capacity=lib.QB_BACKLOG_PACKETS,
            now_ms=lambda: to_time_us(self.now) // 1000 % 2**32,
            wake=self._wake,
            room=self.gatt.room,
            notify=self.gatt.notify,
            request_timing=self.gatt.request_timing,
            show_keyboard=self.gatt.show_keyboard,
            apply_needs=self._apply_needs,
            # Each step reads the settings, and the sensors stop before any more time passes.
            apply_settings=lambda _: None,
            await_sensors=lambda: None,
            load=self._load,
            save=self._save,
            status=self._fill_status,
            describe_model=lambda into: lib.qb_model_describe(self.model.native, into),
            self_test_result=self._self_test.give,
            self_test=lambda request: self._self_test.ask(request, self.time_s),
            bonds=self._fill_bonds,
            forget_hosts=self.gatt.forget_hosts,
        )

    def _wake(self) -> None:
        if not self._work_due:
            self._work_due = True
            asyncio.get_running_loop().call_soon(self._work)

    def _work(self) -> None:
        """Every step does this, so the server need not be asked when it is next due."""
        self._work_due = False
        lib.qb_server_work(self._server)

    def _use_model(self, model: Model) -> None:
        self.model = model
        self._channels = to_mask(model.channels)
        self._recognizer.start(model)

    def _apply_needs(self, needs: Any) -> None:
        if needs.gestures and not self._recognising:
            self._recognizer.start(self.model)
            lib.qb_activity_start(self._activity, self._settings)
        self._recognising = needs.gestures

    def _load(self, name: Any, into: Any, capacity: int) -> int:
        value = self._flash.load(ffi.string(name).decode()) or b""
        size = len(value) if len(value) <= capacity else 0
        ffi.memmove(into, value, size)
        return size

    def _save(self, name: Any, value: Any, size: int) -> bool:
        self._flash.save(ffi.string(name).decode(), bytes(ffi.buffer(value, size)))
        return True

    def _window_left_s(self) -> int:
        if self.status.reset_cause != lib.QB_RESET_POWER_ON:
            return 0
        return max(math.ceil(float(lib.QB_PAIRING_WINDOW_S - self.time_s)), 0)

    def _fill_bonds(self, bonds: Any) -> None:
        bonds.count, bonds.window_left_s = len(self.gatt.hosts.kept), self._window_left_s()

    def _fill_status(self, status: Any) -> None:
        status.time_wraps, status.time_us = divmod(to_time_us(self.now), 2**32)
        status.reset_cause, status.sensors = self.status.reset_cause, self.status.sensors
        status.activity = self._activity.state
        counters = self._recognizer.native
        status.gate_openings, status.gestures = counters.gate_openings, counters.gestures
        status.inferences = counters.inferences + self._self_test.runs
        status.recognition = self._recognition_state()

    def _recognition_state(self) -> Any:
        if self._channels & ~sum(sensor.channels for sensor in self._sensors if sensor.healthy):
            return lib.QB_RECOGNITION_MISSING_SENSOR
        if not self._recognising:
            return lib.QB_RECOGNITION_UNSUBSCRIBED
        if lib.qb_activity_waiting(self._activity, self._settings):
            return lib.QB_RECOGNITION_WAITING
        if self._activity.asleep:
            return lib.QB_RECOGNITION_ASLEEP
        if lib.qb_recognizer_abstains(self._recognizer.native):
            return lib.QB_RECOGNITION_POOR_CONTACT
        return lib.QB_RECOGNITION_RUNNING

    def _take(self, sensor: Sensor, sample: Any) -> None:
        if sensor.number == lib.QB_IMU_SENSOR:
            lib.qb_activity_put(self._activity, self._settings, sensor.status.mode, sample)
        if sensor.status.mode != lib.QB_SENSOR_MODE_WATCHING:
            lib.qb_aligner_put(self._aligner, sensor.number, sample)
            lib.qb_server_sample(self._server, sensor.number, sample)

    def _recognise(self) -> None:
        now_us = to_time_us(self.now) % 2**32
        while lib.qb_aligner_take(self._aligner, now_us, self._channels, self._frame):
            gesture = self._recognizer.put(self._frame)
            if gesture and not lib.qb_activity_masks(self._activity, self._settings):
                lib.qb_activity_wake(self._activity)
                label = self.model.labels[gesture.label]
                lib.qb_server_gesture(self._server, gesture, label.encode())
