"""What a scenario may set about the bus and the hand on it."""

from pydantic import ConfigDict, Field

from testbed.config import Settings

EMULATOR = "emulator"
BITRATE = 1_000_000


class EmulatorSettings(Settings):
    """The flaws of an emulated hand. Delay and loss apply to each direction."""

    delay_ms: float = Field(default=0, ge=0, le=1000)
    loss: float = Field(default=0, ge=0, le=1)
    feedback: bool = True
    seed: int = Field(default=0, ge=0)


class CanSettings(Settings):
    """`interface`, `channel` and `bitrate` left unset come from python-can's own configuration."""

    model_config = ConfigDict(coerce_numbers_to_str=True)  # Some adapters number their channels.

    interface: str | None = Field(default=None, min_length=1)
    channel: str | None = Field(default=None, min_length=1)
    bitrate: int | None = Field(default=None, ge=10_000, le=BITRATE)
    open_loop: bool = False
    start_frame: bool = False
    max_stall_s: float | None = Field(default=None, ge=0.1, le=60)
    feedback_timeout_s: float = Field(default=0.2, ge=0.02, le=60)
    heartbeat_timeout_s: float = Field(default=0.2, ge=0.1, le=60)
    emulator: EmulatorSettings = EmulatorSettings()
