"""A made-up room, in which a device plays."""

import numpy as np

RATE = 16000


def noise(seconds, seed=0):
    white = np.random.default_rng(seed).normal(0, 1500, round(seconds * RATE))
    return np.convolve(white, [1, 1, 0.5], "same").astype(np.int16)


def echo_of(played, delay=0.03, seed=0):
    room = np.random.default_rng(seed).normal(0, 0.05, 800) * np.exp(-np.arange(800) / 150)
    room[0] = 0.7
    return np.pad(np.convolve(played, room), (round(delay * RATE), 0))[: len(played)]


def whole(samples):
    return np.clip(np.rint(samples), -32768, 32767).astype(np.int16)
