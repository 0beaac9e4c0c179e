"""Draw the pictures in this folder from one `ideal` trial: `python docs/images/make.py`."""

from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image

from testbed.decoders.ideal import IdealDecoder
from testbed.envs import ENVIRONMENTS, Agent, PickPlaceEnv
from testbed.sim.props import is_gripped
from testbed.sim.viewing.camera import Camera
from testbed.sim.world import World

FOLDER = Path(__file__).parent
SUPERSAMPLING = 3
# For each object: the camera's distance, yaw and pitch, and its aim from object (0) to wrist (1).
VIEWS = {
    "object bottle": (0.42, 35, -18, 0.35),
    "object card": (0.35, 155, -26, 0.5),
    "object cd": (0.4, 158, -22, 0.45),
}


def shoot(world: World, camera: Camera) -> Image.Image:
    size = (camera.width, camera.height)
    world.camera = replace(camera, width=size[0] * SUPERSAMPLING, height=size[1] * SUPERSAMPLING)
    return Image.fromarray(world.picture()).resize(size, Image.Resampling.LANCZOS)


def save(panels: list[Image.Image], name: str, gap: int = 8) -> None:
    width, height = panels[0].size
    strip = Image.new("RGB", (len(panels) * (width + gap) - gap, height), "white")
    for index, panel in enumerate(panels):
        strip.paste(panel, (index * (width + gap), 0))
    strip.save(FOLDER / name, optimize=True)


def draw_trial(env: PickPlaceEnv) -> None:
    """Each object is shown in mid-air, a third of the way to its target."""
    world, agent = env.world, Agent(IdealDecoder(), env.setup.hand)
    observation, info = env.reset(seed=0, options={"trial": 0})
    starts, panels = dict(world.props), {}
    while len(panels) < len(VIEWS):
        observation, _, _, _, info = env.step(agent.act(observation, info))
        assert info["outcome"] is None, "the trial ended before every object was carried"
        for name, (distance_m, yaw_deg, pitch_deg, share) in VIEWS.items():
            state = world.props[name]
            carried_m = starts[name].centre_m[1] - state.centre_m[1]
            if name not in panels and is_gripped(state) and carried_m > 0.15:
                aim = tuple(np.multiply(state.centre_m, 1 - share) + share * world.pose[:3])
                panels[name] = shoot(world, Camera(aim, distance_m, yaw_deg, pitch_deg, 400, 320))
                if len(panels) == 1:
                    save([shoot(world, Camera())], "bench.png")
    save(list(panels.values()), "hand.png")


def draw_blocks() -> None:
    """The third block, on its way over."""
    with closing(ENVIRONMENTS["box_blocks"](render_mode="rgb_array")) as env:
        agent = Agent(IdealDecoder(), env.setup.hand, env.setup.task)
        observation, info = env.reset(seed=0, options={"trial": 0})
        while info["scores"]["blocks_per_minute"] < 2 or not any(
            is_gripped(state) and state.centre_m[2] > 0.17 for state in env.world.props.values()
        ):
            observation, _, _, _, info = env.step(agent.act(observation, info))
        save([shoot(env.world, env.world.camera)], "blocks.png")


def draw_model(world: World) -> None:
    """The open hand, from the palm's side and from the back."""
    world.reset({}, np.zeros(6))
    views = ((175, -12), (15, -20))
    cameras = [Camera((0.06, 0.01, 0.035), 0.31, yaw, pitch, 420, 300) for yaw, pitch in views]
    save([shoot(world, camera) for camera in cameras], "model.png")


if __name__ == "__main__":
    with closing(PickPlaceEnv(render_mode="rgb_array")) as environment:
        draw_trial(environment)
        draw_model(environment.world)
    draw_blocks()
