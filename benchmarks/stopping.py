"""How soon the hand is stopped when the control loop dies: `python -m benchmarks.stopping`.

`testbed simulate` closes a grip on an emulator in this process, over SLCAN on loopback. Linux only.
"""

import os
import select
import signal
import socket
import subprocess
import sys
import tempfile
import termios
import threading
import time
import tty
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from testbed.hand import Action, HandSettings
from testbed.hand.can.protocol import Frame, decode_command
from testbed.hand.can.settings import EmulatorSettings
from testbed.live.emulator import Emulator, running
from testbed.live.slcan_server import SlcanServer

ROOT = Path(__file__).resolve().parents[1]
MISHAPS = ("SIGTSTP", "SIGSTOP", "SIGQUIT", "SIGKILL", "segfault", "lock")
WATCHDOG_MISHAPS = ("watchdog SIGKILL", "watchdog SIGSTOP")
PLUGIN = """
import ctypes, pathlib, resource
from testbed.decoders import Decision

class Closer:
    def fit(self, recording):
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        return self

    def step(self, emg, imu):
        if pathlib.Path("segfault").exists():
            ctypes.string_at(0)
        if pathlib.Path("lock").exists():
            ctypes.PyDLL(None).sleep(600)  # PyDLL keeps the interpreter lock.
        return Decision("power")
"""


class WatchedHand(Emulator):
    """Attributes:
    latest: for each digit, its last command and when that came.
    """

    def __init__(self, flaws: EmulatorSettings) -> None:
        super().__init__(HandSettings(), flaws)
        self.latest: dict[int, tuple[Action, float]] = {}

    def obey(self, frame: Frame) -> list[Frame]:
        if command := decode_command(frame):
            self.latest[command.digit] = command.action, time.monotonic()
        return super().obey(frame)

    def count(self, action: Action, since_s: float = 0) -> int:
        return sum(own is action and at_s > since_s for own, at_s in list(self.latest.values()))


@contextmanager
def served(hand: Emulator) -> Iterator[str]:
    """Gives its channel."""
    with closing(SlcanServer("127.0.0.1", 0)) as server, running(hand, server):
        yield f"socket://127.0.0.1:{server.port}"


def wait_for(condition: Callable[[], object], what: str) -> None:
    end_s = time.monotonic() + 60
    while not condition():
        if time.monotonic() > end_s:
            raise TimeoutError(what)
        time.sleep(0.002)


def watchdog_of(parent: int) -> int:
    children = (
        c
        for t in Path(f"/proc/{parent}/task").iterdir()
        for c in (t / "children").read_text().split()
    )
    return next(int(c) for c in children if "watchdog" in Path(f"/proc/{c}/cmdline").read_text())


def has_ended(process: int) -> bool:
    with suppress(FileNotFoundError, ProcessLookupError):
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    return True


def stop_after_s(mishap: str, folder: Path, *more: str) -> float:
    """From the mishap until all six digits have been told to stop. The watchdog must then end."""
    (folder / "closer.py").write_text(PLUGIN)
    hand = WatchedHand(EmulatorSettings())
    with served(hand) as channel:
        command = [*_command(channel), *more]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(command, cwd=folder, process_group=0, **quiet) as loop:
            try:
                wait_for(lambda: hand.count(Action.CLOSE) == 5, "the grip never closed")
                watchdog, began_s = watchdog_of(loop.pid), time.monotonic()
                if mishap.startswith("watchdog"):
                    os.kill(watchdog, getattr(signal, mishap.split()[1]))
                elif mishap.startswith("SIG"):
                    os.killpg(loop.pid, getattr(signal, mishap))  # As a terminal does.
                else:
                    (folder / mishap).touch()
                wait_for(lambda: hand.count(Action.STOP, began_s) == 6, "no stop came")
                taken_s = time.monotonic() - began_s
                wait_for(lambda: has_ended(watchdog), "the watchdog was left behind")
            finally:
                loop.kill()
    return taken_s


@contextmanager
def behind_a_terminal(channel: str) -> Iterator[int]:
    """A pseudo-terminal before the emulator, as a serial adapter is. Gives its descriptor."""
    near, far = os.openpty()
    tty.setraw(far)
    stop = threading.Event()
    with socket.create_connection(("127.0.0.1", int(channel.rpartition(":")[2]))) as wire:

        def carry() -> None:
            while not stop.is_set():
                ready = select.select([near, wire], [], [], 0.01)[0]
                if near in ready:
                    wire.sendall(os.read(near, 4096))
                if wire in ready:
                    with suppress(BlockingIOError):  # Nobody is reading.
                        os.write(near, wire.recv(4096))

        os.set_blocking(near, False)
        (thread := threading.Thread(target=carry)).start()
        try:
            yield far
        finally:
            stop.set()
            thread.join()
            os.close(near)
            os.close(far)


def stuck_adapter(folder: Path, *more: str) -> tuple[float, float, int, str]:
    """It stops taking bytes in mid-grip. Seconds until the alarm and the end; status; last line."""
    (folder / "closer.py").write_text(PLUGIN)
    hand = WatchedHand(EmulatorSettings())
    with served(hand) as channel, behind_a_terminal(channel) as port:
        command = [*_command(os.ttyname(port)), *more]
        with subprocess.Popen(
            command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
        ) as loop:
            try:
                wait_for(lambda: hand.count(Action.CLOSE) == 5, "the grip never closed")
                termios.tcflow(port, termios.TCOOFF)
                began_s, killer = time.monotonic(), threading.Timer(60, loop.kill)
                killer.start()
                lines = [(time.monotonic() - began_s, line) for line in loop.stderr or ()]
                status = loop.wait()
                killer.cancel()
            finally:
                loop.kill()
    alarm_s = next(at_s for at_s, line in lines if "Switch off" in line)
    return alarm_s, time.monotonic() - began_s, status, lines[-1][1]


def _command(channel: str) -> list[str]:
    words = "simulate box_blocks --plugin closer.py --decoder closer --out run --backend can"
    words += " --set user.practice_s=0 --can-interface slcan --can-channel"
    return [sys.executable, str(ROOT / "cli.py"), *words.split(), channel]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        alarm_s, end_s, *_ = stuck_adapter(Path(scratch))
    print(f"A stuck adapter: the alarm after {alarm_s:.1f} s, and the end after {end_s:.1f} s")
    for name in (*MISHAPS, *WATCHDOG_MISHAPS):
        times_ms = []
        for _ in range(3):
            with tempfile.TemporaryDirectory() as scratch:
                times_ms.append(1000 * stop_after_s(name, Path(scratch)))
        print(f"{name:15} {min(times_ms):4.0f} to {max(times_ms):4.0f} ms", flush=True)
