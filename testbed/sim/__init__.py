"""The simulated world. PyBullet loads only when a `World` is made."""
