"""The simulated hand: six motors that run, stall and hold."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from testbed.arrays import Floats
from testbed.hand import DIGITS, MAX_PWM, Action, Command, Feedback, Status
from testbed.hand.commands import STOP_ALL
from testbed.hand.model import HandModel
from testbed.sim.bullet import Client
from testbed.sim.robot import ARM_JOINTS, Robot
from testbed.timing import TICK_S

STALL_SPEED = 0.1  # Of the commanded speed, over one tick.
FREE_CURRENT = 0.15  # Of the stall current at the same PWM.
# The pads give. That makes the force of a stopped digit independent of the time step.
PAD_STIFFNESS_N_M, PAD_DAMPING_N_S_M = 20_000, 100
PAD_RADIUS_M = 0.003  # Of the patch in contact: it resists twisting.
# The only parts of the hand that can touch each other.
MEETING = tuple(("thumb_tip", link) for link in ("index", "index_tip", "middle", "middle_tip"))

_RUNNING = {Action.CLOSE: Status.CLOSING, Action.OPEN: Status.OPENING}
_STALLED = {Status.CLOSING: Status.STALLED_CLOSING, Status.OPENING: Status.STALLED_OPENING}
_DIRECTION = {Status.CLOSING: 1, Status.OPENING: -1}


class SimHand:
    """A `Backend`. Its world ends each tick with `sense` or `end_tick`.

    Attributes:
        closure: (6,) from 0, open, to 1, closed. For people and tasks to see; never controllers.
        directions: how each motor ran in the last tick: 1 to close, -1 to open, 0 not at all.
        digit_of_link: the digit that each link of a digit belongs to.
    """

    def __init__(self, client: Client, robot: Robot, model: HandModel) -> None:
        self._client, self._body, self._model = client, robot.body, model
        self._motors = [model.motors[name] for name in DIGITS]
        self._joints = [robot.joints[name] for name in DIGITS]
        self._ranges = np.array([client.getJointInfo(robot.body, j)[9] for j in self._joints])
        self._status = [Status.STOPPED] * len(DIGITS)
        self._current = [0] * len(DIGITS)
        self._duty = [0.0] * len(DIGITS)
        self._load_nm = [0.0] * len(DIGITS)
        self.closure: Floats = np.zeros(len(DIGITS))
        self.directions = (0,) * len(DIGITS)
        self.digit_of_link = {joint: digit for digit, joint in enumerate(self._joints)}
        self._ratios = {robot.joints[name]: ratio for name, (_, ratio) in robot.couplings.items()}
        for name, (driver, ratio) in robot.couplings.items():
            self._couple(robot.joints[driver], robot.joints[name], ratio)
            self.digit_of_link[robot.joints[name]] = DIGITS.index(driver)
        self._set_surfaces(robot)
        for digit in range(len(DIGITS)):
            self._hold(digit)

    @property
    def running(self) -> bool:
        return any(status in _DIRECTION for status in self._status)

    def send(self, commands: Sequence[Command]) -> None:
        for command in commands:
            digit = command.digit
            if command.action is Action.STOP:
                if self._status[digit] in _DIRECTION:
                    self._hold(digit)
                self._status[digit] = Status.STOPPED
            else:
                self._status[digit] = _RUNNING[command.action]
                self._duty[digit] = command.pwm / MAX_PWM
                self._drive(digit)

    def read(self) -> Feedback:
        return Feedback(tuple(self._status), tuple(self._current))

    def stop_all(self) -> None:
        self.send(STOP_ALL)

    def free_closure(self) -> Floats:
        """The closure after one more tick, if nothing is in the way."""
        if not self.running:
            return self.closure
        steps = [
            _DIRECTION.get(status, 0) * duty * TICK_S / motor.travel_s
            for status, duty, motor in zip(self._status, self._duty, self._motors, strict=True)
        ]
        closure: Floats = np.minimum(np.maximum(self.closure + steps, 0), 1)
        return closure

    def joint_angles(self, closure: Floats) -> list[float]:
        """In the order of `digit_of_link`."""
        angles = (closure * self._ranges).tolist()
        return [angles[d] * self._ratios.get(link, 1) for link, d in self.digit_of_link.items()]

    def sense(self) -> None:
        """End a simulated tick."""
        states = self._client.getJointStates(self._body, self._joints)
        closure = np.array([state[0] for state in states]) / self._ranges
        self._load_nm = [state[3] for state in states]
        self.end_tick(closure, self._load_nm)

    def end_tick(self, closure: Floats, torques_nm: Sequence[float] = (0,) * len(DIGITS)) -> None:
        """Update the feedback, and cut off the motors that have stalled."""
        before, self.closure = self.closure, closure
        self.directions = tuple(_DIRECTION.get(status, 0) for status in self._status)
        for digit, status in enumerate(self._status):
            load = 0.0
            if status in _DIRECTION:
                motor, duty = self._motors[digit], self._duty[digit]
                progress = (self.closure[digit] - before[digit]) * _DIRECTION[status]
                load = max(FREE_CURRENT * duty, abs(torques_nm[digit]) / motor.stall_torque_nm)
                if progress < STALL_SPEED * duty * TICK_S / motor.travel_s:
                    self._status[digit], load = _STALLED[status], duty
                    self._hold(digit)
            self._current[digit] = round(load * self._model.stall_current_counts)

    def _drive(self, digit: int) -> None:
        motor, duty, span = self._motors[digit], self._duty[digit], self._ranges[digit]
        if self._load_nm[digit] * _DIRECTION[self._status[digit]] > duty * motor.stall_torque_nm:
            self._hold(
                digit
            )  # The gears cannot be driven backwards: a weak push keeps a firm grip.
            return
        end = span if self._status[digit] is Status.CLOSING else 0.0
        self._servo(digit, end, duty * span / motor.travel_s, duty * motor.stall_torque_nm)

    def _hold(self, digit: int) -> None:
        angle = self.closure[digit] * self._ranges[digit]
        self._servo(digit, angle, 10.0, self._model.holding_torque_nm)

    def _servo(self, digit: int, angle: float, speed: float, torque_nm: float) -> None:
        self._client.setJointMotorControl2(
            self._body,
            self._joints[digit],
            self._client.POSITION_CONTROL,
            targetPosition=angle,
            force=torque_nm,
            positionGain=0.5,
            maxVelocity=speed,
        )

    def _couple(self, driver: int, follower: int, ratio: float) -> None:
        """PyBullet ignores the URDF's `mimic`, and a gear drifts without `erp`."""
        client, body, origin = self._client, self._body, (0, 0, 0)
        client.setJointMotorControl2(body, follower, client.VELOCITY_CONTROL, force=0)
        gear = client.createConstraint(
            body, follower, body, driver, client.JOINT_GEAR, (0, 0, 1), origin, origin
        )
        client.changeConstraint(gear, gearRatio=-ratio, erp=0.5, maxForce=100)

    def _set_surfaces(self, robot: Robot) -> None:
        client, friction = self._client, self._model.friction
        links = [len(ARM_JOINTS) - 1, *self.digit_of_link]
        pinching = [robot.joints[name] for name in ("thumb_tip", "index_tip", "middle_tip")]
        for link in links:
            client.changeDynamics(
                self._body,
                link,
                lateralFriction=friction,
                contactStiffness=PAD_STIFFNESS_N_M,
                contactDamping=PAD_DAMPING_N_S_M,
                spinningFriction=friction * PAD_RADIUS_M * (link in pinching),
                frictionAnchor=link not in pinching,  # See World._set_static_friction.
            )
        meeting = [{robot.joints[name] for name in pair} for pair in MEETING]
        for pair in combinations(links, 2):
            if set(pair) not in meeting:
                client.setCollisionFilterPair(self._body, self._body, *pair, False)
