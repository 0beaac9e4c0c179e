"""What a scenario may set about live streams."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from testbed.config import Settings

Channel = Annotated[int, Field(ge=1)]


class LslSettings(Settings):
    """Channels count from 1. Where none are given, the stream's metadata decides."""

    stream: str | None = Field(default=None, min_length=1)
    imu_stream: str | None = Field(default=None, min_length=1)
    sensors: tuple[Channel, ...] | None = Field(default=None, min_length=1)
    resolve_timeout_s: float = Field(default=5.0, gt=0, le=600)
    emg_channels: tuple[Channel, ...] | None = Field(default=None, min_length=1)
    imu_channels: tuple[Channel, ...] | None = None
    silence_s: float = Field(default=0.15, gt=0, le=0.2)
    scale: float | None = Field(default=None, gt=0, le=1e12)
    check: bool = True
    markers: str = Field(default="testbed-markers", min_length=1)

    @model_validator(mode="after")
    def _check_channels(self) -> Self:
        emg, imu = self.emg_channels or (), self.imu_channels or ()
        for given in (emg, imu) if self.imu_stream else (emg + imu,):
            for channel in (channel for channel in given if given.count(channel) > 1):
                raise ValueError(f"channel {channel} is listed twice. List each one once.")
        return self
