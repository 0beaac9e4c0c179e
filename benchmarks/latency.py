"""Time from the newest EMG sample to the CAN frame: `python benchmarks/latency.py [MINUTES]`.

Three processes on loopback: 16 channels of synthetic EMG at 2 kHz over LSL, the control loop with
`rda-reject`, and the emulated hand over SLCAN. Linux only, for the memory figure.
"""

import gc
import os
import subprocess
import sys
import time
from contextlib import ExitStack
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[1]
os.environ["LSLAPICFG"] = str(ROOT / "tests" / "lsl_loopback.cfg")  # Before pylsl loads.

from threadpoolctl import threadpool_limits  # noqa: E402

from testbed.data import Recording  # noqa: E402
from testbed.data.datasets.catalogue import find_recipe  # noqa: E402
from testbed.data.synthesis import read_recipe, synthesise  # noqa: E402
from testbed.decoders import PRESETS  # noqa: E402
from testbed.envs import Agent  # noqa: E402
from testbed.envs.loop import Loop  # noqa: E402
from testbed.envs.operated import operated_loop  # noqa: E402
from testbed.envs.setup import read_setup  # noqa: E402
from testbed.hand.can.settings import CanSettings  # noqa: E402
from testbed.live.connect import connect  # noqa: E402
from testbed.live.keys import Keys  # noqa: E402
from testbed.live.lsl.inlet import LslSource  # noqa: E402
from testbed.live.lsl.player import Player  # noqa: E402
from testbed.live.lsl.settings import LslSettings  # noqa: E402
from testbed.live.rig import Rig, Spread  # noqa: E402
from testbed.timing import ticks  # noqa: E402

CHUNK_S = 0.002  # An amplifier that sends larger packets adds their length to the figures.


def sixteen_channels() -> Recording:
    recipe = read_recipe(find_recipe("synthetic"))
    sensors = recipe.sensors.model_copy(update={"count": 16, "imu": False})
    return synthesise(recipe.model_copy(update={"sensors": sensors}))


def amplifier(name: str) -> None:
    with Player(sixteen_channels(), name, chunk_s=CHUNK_S):
        time.sleep(24 * 3600)


def resident_mb() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def main(minutes: int) -> None:
    name = f"latency-{os.getpid()}"
    setup = read_setup("pick_place")
    setup = setup.model_copy(update={"task": setup.task.model_copy(update={"time_limit_s": 1e9})})
    agent = Agent(PRESETS["rda-reject"].build().fit(sixteen_channels()), setup.hand)
    with ExitStack() as stack:
        player = get_context("spawn").Process(target=amplifier, args=(name,))
        player.start()
        stack.callback(player.terminate)
        command = [sys.executable, ROOT / "cli.py", "hand", "emulate", "--listen", "127.0.0.1:0"]
        emulator = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        stack.callback(emulator.terminate)
        can = CanSettings(
            interface="slcan", channel=f"socket://{emulator.stdout.readline().split()[-1]}"
        )
        log = Path(stack.enter_context(TemporaryDirectory())) / "can.log"
        stream = stack.enter_context(LslSource(LslSettings(stream=name, resolve_timeout_s=30)))
        rig = Rig(stack.enter_context(connect(can, setup.hand, log)), stream)
        stack.enter_context(threadpool_limits(1))
        gc.freeze()
        measure(operated_loop(setup, rig, Keys(None)), agent, rig, minutes)


def measure(env: Loop, agent: Agent, rig: Rig, minutes: int) -> None:
    observation, info = env.reset()
    with_frames = []
    print("minute  median_ms  p99_ms  max_ms  missed  memory_mb")
    for minute in range(minutes):
        first = len(rig.latencies_s)
        for _ in range(ticks(60)):
            observation, *_, info = env.step(agent.act(observation, info))
            if env.commands:
                with_frames.append(rig.latencies_s[-1])
        lag = Spread.of(rig.latencies_s[first:])
        figures = f"{lag.median_ms:9.2f} {lag.p99_ms:7.2f} {lag.max_ms:7.2f}"
        print(f"{minute + 1:6}  {figures} {rig.clock.missed:7} {resident_mb():10.1f}", flush=True)
    report = rig.report()
    print(f"All {report.ticks} ticks: {report.latency}; jitter {report.jitter}")
    print(f"The {len(with_frames)} that sent frames, until the last one: {Spread.of(with_frames)}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 5)
