"""Sharing a task's orders, postures or targets among the trials."""

import math


def variation_of(number: int, users: int, variations: int) -> int:
    """Which of the task's variations a trial has, counting on from lap to lap.

    Each lap of `variations` trials has every one once. Users start at evenly spaced places in the
    list, and each of them meets all of it in as many trials of their own.
    """
    starts = math.gcd(users, variations)
    strands = math.gcd(users // starts, variations)  # A user's stride skips this many.
    slip = number // (users * variations // strands) % strands
    place = number % starts * (variations // starts) + number // starts + slip
    return number - number % variations + place % variations
