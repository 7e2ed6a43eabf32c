"""The features of the default classifier: statistics, spectra, and correlations between channels.

A stored model refers to features by position. A change here therefore needs a new method name in
the model's settings.
"""

from itertools import product

import numpy as np
from scipy import fft, ndimage

from actinorm.core.arrays import Singles

_BAND_EDGES_HZ = (0.1, 0.6, 1.1, 1.6, 2.35, 3.35, 4.85, 6.85, 10.1)
_TINY = np.float32(1e-9)


def rich_features(windows: Singles, rate_hz: float) -> Singles:
    """`windows` is (window, channel, sample). Channels are x, y, z in g and any gyroscope's."""
    acceleration, turning = windows[:, :3], windows[:, 3:] * np.float32(0.01)
    down = _unit(acceleration.mean(axis=2, keepdims=True))
    vertical: Singles = (acceleration * down).sum(axis=1, keepdims=True)
    horizontal = np.asarray(acceleration - vertical * down, np.float32)
    derived = [_length(acceleration), vertical, _length(horizontal)]
    if turning.size:
        derived += [_length(turning), (turning * _unit(acceleration)).sum(axis=1, keepdims=True)]
    signals: Singles = np.concatenate([acceleration, turning, *derived], axis=1)
    centred = signals - signals.mean(axis=2, keepdims=True)
    axes = centred[:, : windows.shape[1]]
    parts = [*_statistics(signals, centred), *_spectral(centred, rate_hz), *_correlations(axes)]
    for first in range(0, windows.shape[1], 3):
        parts += _covariance_shape(axes[:, first : first + 3], down)
    return np.hstack([down[:, :, 0], *parts], dtype=np.float32)


def upright_features(windows: Singles, rate_hz: float) -> Singles:
    """Features that are the same however the sensor is turned. The channels are x, y and z in g.

    Their signals are the length, the vertical, and the level direction in which most happens.
    """
    down = _unit(windows.mean(axis=2, keepdims=True))
    # Any two directions at right angles to the vertical will do, as they are turned afterwards.
    helper = np.eye(3, dtype=np.float32)[np.abs(down[:, :, 0]).argmin(axis=1), :, np.newaxis]
    one = _unit(np.cross(down, helper, axis=1))
    axes = np.concatenate([down, one, np.cross(down, one, axis=1)], axis=2)
    vertical, first, second = (axes.transpose(0, 2, 1) @ windows).transpose(1, 0, 2)

    def product(a: Singles, b: Singles) -> Singles:
        return np.asarray(np.einsum("ws,ws->w", a, b)[:, np.newaxis] / np.float32(a.shape[1]))

    across, along = 2 * product(first, second), product(first, first) - product(second, second)
    angle = np.arctan2(across, along) / 2
    main = np.cos(angle) * first + np.sin(angle) * second
    main *= np.where(product(main * main, main) < 0, np.float32(-1), np.float32(1))
    least = (product(first, first) + product(second, second) - np.hypot(across, along)).clip(0) / 2
    signals = np.stack([_length(windows)[:, 0], vertical, main], axis=1)
    centred = signals - signals.mean(axis=2, keepdims=True)
    levels = (
        centred
        / np.sqrt(np.einsum("wcs,wcs->wc", centred, centred) + np.float32(1e-4))[..., np.newaxis]
    )
    alike = (levels @ levels.transpose(0, 2, 1))[:, (0, 0, 1), (1, 2, 2)]
    shared = [
        alike[:, :1],
        np.abs(alike[:, 1:]),
        _log(np.sqrt(least)),
        _log(np.sqrt(least / (product(main, main) + _TINY)), 0.02),
    ]
    return np.hstack(
        [*shared, *_statistics(signals, centred), *_spectral(centred, rate_hz)], dtype=np.float32
    )


def asymmetry_features(windows: Singles, rate_hz: float) -> Singles:
    """Third moments among the channels and their changes, which tell a movement from its reverse.

    They show which half of a cycle is the quicker, and which way the limb is then turning.
    """
    levels = ndimage.gaussian_filter1d(windows, 0.06 * rate_hz, axis=2)
    levels -= levels.mean(axis=2, keepdims=True)
    changes = np.gradient(levels, axis=2)
    for signals in (levels, changes):
        for triple in (signals[:, first : first + 3] for first in range(0, windows.shape[1], 3)):
            triple /= np.sqrt((triple * triple).mean(axis=(1, 2), keepdims=True)) + np.float32(1e-4)
    moments = [
        ((one * one) @ other.transpose(0, 2, 1)).reshape(len(windows), -1) / windows.shape[2]
        for one, other in product((levels, changes), repeat=2)
    ]
    return np.asarray(np.arcsinh(np.hstack(moments)), np.float32)


def mirrored(windows: Singles) -> Singles:
    """The windows as the other arm would give them, for a sensor whose x runs along the arm."""
    signs = np.resize(np.array([-1, 1, 1, 1, -1, -1], np.float32), windows.shape[1])
    return np.asarray(windows * signs[:, np.newaxis])


def any_mounting(windows: Singles) -> Singles:
    """Windows that are the same whichever way each axis points, and if x and y are swapped.

    Axes are reversed until their means are positive, and x is the one with the larger mean.
    """
    means = windows[:, :3].mean(axis=2)
    signs = np.where(means < 0, -1, 1)
    swapped = np.abs(means[:, 1]) > np.abs(means[:, 0])
    handedness = (signs.prod(axis=1) * (1 - 2 * swapped))[:, np.newaxis]
    channels = windows.shape[1]
    turned = windows * np.hstack([signs, signs * handedness])[:, :channels, np.newaxis]
    turned[swapped] = turned[swapped][:, [1, 0, 2, 4, 3, 5][:channels]]
    return np.asarray(turned, np.float32)


def _length(vectors: Singles) -> Singles:
    return np.asarray(np.sqrt((vectors * vectors).sum(axis=1, keepdims=True)))


def _unit(vectors: Singles) -> Singles:
    return vectors / (_length(vectors) + _TINY)


def _log(values: Singles, floor: float = 1e-3) -> Singles:
    """Extra trees cut evenly between the extremes, so skewed features go on a log scale."""
    return np.asarray(np.log(values + np.float32(floor)))


def _statistics(signals: Singles, centred: Singles) -> list[Singles]:
    samples = signals.shape[2]
    ranked = np.sort(signals, axis=2)
    low, lower, median, upper, high = (
        ranked[:, :, round(share * (samples - 1))] for share in (0.02, 0.25, 0.5, 0.75, 0.98)
    )
    squares = centred * centred
    variance = squares.mean(axis=2) + np.float32(1e-6)
    spread = np.sqrt(variance)
    changes = np.sort(np.abs(np.diff(signals, axis=2)), axis=2)
    return [
        *(np.arcsinh(2 * level) for level in (signals.mean(axis=2), low, median, high)),
        _log(spread),
        _log(upper - lower),
        np.arcsinh((squares * centred).mean(axis=2) / (variance * spread)),
        _log((squares * squares).mean(axis=2) / (variance * variance), 0.5),
        *(_log(changes[:, :, round(share * (samples - 2))]) for share in (0.5, 0.95)),
        _log(changes.mean(axis=2) / spread, 0.02),
    ]


def _spectral(centred: Singles, rate_hz: float) -> list[Singles]:
    samples = centred.shape[2]
    taper = np.sin(np.pi * (np.arange(samples) + 0.5) / samples).astype(np.float32) / samples
    spectra = fft.rfft(centred * taper, 2 * samples)
    power = spectra.real**2 + spectra.imag**2 + _TINY
    hertz = fft.rfftfreq(2 * samples, 1 / rate_hz).astype(np.float32)
    edges = np.unique(np.searchsorted(hertz, _BAND_EDGES_HZ).clip(max=samples))
    bands = np.add.reduceat(power, edges, axis=2)[:, :, :-1]
    shares = power / power.sum(axis=2, keepdims=True)
    repeats = fft.irfft(shares)[:, :, round(0.3 * rate_hz) : samples // 2]
    return [
        _log(bands, 1e-6).reshape(len(centred), -1),
        _log(hertz[power.argmax(axis=2)], 0.2),
        -(shares * np.log(shares)).sum(axis=2),
        repeats.max(axis=2) * samples,
    ]


def _correlations(axes: Singles) -> list[Singles]:
    """Each pair of axes' correlation. That of one with the other's change shows which leads."""
    first, second = np.triu_indices(axes.shape[1], 1)
    changes = np.gradient(axes, axis=2)
    levels, changes = (
        one / np.sqrt((one * one).sum(axis=2, keepdims=True) + np.float32(1e-4))
        for one in (axes, changes)
    )
    return [
        (one @ other.transpose(0, 2, 1))[:, first, second]
        for one, other in ((levels, levels), (levels, changes), (changes, changes))
    ]


def _covariance_shape(centred: Singles, down: Singles) -> list[Singles]:
    """How the variance is shared among the axes, its principal components and the vertical."""
    covariance = centred @ centred.transpose(0, 2, 1) / centred.shape[2]
    total = np.trace(covariance, axis1=1, axis2=2)[:, np.newaxis] + np.float32(1e-6)
    shares = covariance / total[:, :, np.newaxis]
    first, second = np.triu_indices(3)
    return [
        _log(total, 1e-6),
        shares[:, first, second],
        np.sqrt(np.abs(np.linalg.eigvalsh(shares)[:, :2])),
        np.sqrt(np.abs(down.transpose(0, 2, 1) @ shares @ down))[:, 0],
    ]
