"""Causal filtering: spatial first, since that leaves few signals for the temporal filters."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bbci_online.decoding.samples import sample_array
from bbci_online.decoding.stage import Stage, require
from bbci_online.eeg.arrays import Floats

MAX_SECTIONS = 32
MAX_TAPS = 2048
MAX_BANDS = 64


@dataclass(frozen=True, eq=False)
class FilterBank(Stage, kind="filter_bank"):
    """For each band a spatial filter, then an IIR filter, then optionally a FIR filter.

    Filters start as if the first sample had always been there, so a DC offset does not ring.

    Parameters
    ----------
    spatial : (bands, channels, signals)
        The weight of each channel in each signal.
    sos : (bands, sections, 6)
        Second-order sections, as SciPy designs them. [1, 0, 0, 1, 0, 0] passes all.
    fir : (bands, taps)
        The FIR filters' coefficients.
    mixing : (bands out, bands)
        Applied last. With it CSSP adds a band to a delayed one.
    """

    spatial: Floats
    sos: Floats
    fir: Floats | None = None
    mixing: Floats | None = None

    def __post_init__(self) -> None:
        require(
            self.spatial.ndim == 3 and self.spatial.size, "spatial filters must be (bands, channels, signals)"
        )
        bands = len(self.spatial)
        require(self.sos.ndim == 3 and self.sos.shape[::2] == (bands, 6), "sos must be (bands, sections, 6)")
        require(bands <= MAX_BANDS and 1 <= self.sos.shape[1] <= MAX_SECTIONS, "too many bands or sections")
        a0, a1, a2 = np.moveaxis(self.sos[..., 3:], -1, 0)
        require(np.all((a0 == 1) & (np.abs(a2) < 1) & (np.abs(a1) < 1 + a2)), "a filter is unstable")
        if self.fir is not None:
            require(self.fir.ndim == 2 and len(self.fir) == bands, "fir must be (bands, taps)")
            require(1 <= self.fir.shape[1] <= MAX_TAPS, f"a FIR filter has over {MAX_TAPS} taps")
        if self.mixing is not None:
            require(self.mixing.shape[1:] == (bands,), "mixing must be (bands out, bands)")
            require(1 <= len(self.mixing) <= MAX_BANDS, "too many bands")

    @property
    def shape(self) -> tuple[int, int]:
        """The bands that come out, and the signals in each."""
        return len(self.spatial if self.mixing is None else self.mixing), self.spatial.shape[2]

    def apply(self, signal: Floats) -> Floats:
        """Filter whole stretches of signal, as the live loop would.

        Parameters
        ----------
        signal : (..., samples, channels)
            In microvolts.

        Returns
        -------
        (..., bands, samples, signals)
        """
        from scipy.signal import lfilter  # slow to import, and the live loop never comes here

        signal = sample_array(signal, self.spatial.shape[1], is_stacked=True)
        bands = []
        for band, spatial in enumerate(self.spatial):
            signals = causal_filter(self.sos[band], signal @ spatial, axis=-2)
            if self.fir is not None:
                first = signals[..., :1, :]
                signals = (
                    lfilter(self.fir[band], 1.0, signals - first, axis=-2) + first * self.fir[band].sum()
                )
            bands.append(signals)
        stacked = np.stack(bands, axis=-3)
        return stacked if self.mixing is None else np.einsum("ob,...btk->...otk", self.mixing, stacked)


def causal_filter(sos: Floats, signal: Floats, axis: int = 0) -> Floats:
    """Filter along `axis` as the live loop does: forward only, and settled on the first sample."""
    from scipy.signal import sosfilt

    first = np.take(signal, [0], axis=axis).astype(float)
    filtered: Floats = sosfilt(np.array(sos), signal - first, axis=axis)
    filtered += first * _dc_gain(sos)
    return filtered


class RunningFilters:
    """A filter bank that advances a step at a time.

    With a fixed step, an IIR filter is one matrix on [state; samples], and a bank one batched product.
    With `joins_bands`, the spatial filters of all bands are one product too. That rounds differently.
    """

    def __init__(self, bank: FilterBank, step: int, *, joins_bands: bool = True) -> None:
        bands, _, signals = bank.spatial.shape
        self._order = order = 2 * bank.sos.shape[1]
        self._mixing = bank.mixing
        self._matrix = np.stack([_step_matrix(sos, step) for sos in bank.sos])
        self._settled = np.stack([_settled_state(sos) for sos in bank.sos])[:, :, None]
        self._dc_gain = np.array([_dc_gain(sos) for sos in bank.sos])[:, None, None]
        self._fir = None if bank.fir is None else _RunningFir(bank.fir, step, signals)
        self._project: Callable[[Floats, Floats, Floats], object]
        if joins_bands:
            self._project, self._spatial = np.ndarray.dot, np.hstack(list(bank.spatial))
            rows = np.zeros((2, order + step, bands * signals))
            buffers, inputs = rows.reshape(2, -1, bands, signals).swapaxes(1, 2), rows[:, order:]
        else:
            self._project, self._spatial = np.matmul, np.ascontiguousarray(bank.spatial)
            buffers = np.zeros((2, bands, order + step, signals))
            inputs = buffers[:, :, order:]
        # Two buffers take turns, so that the new state lands where the next step reads it.
        self._now, self._next = zip(buffers, buffers[:, :, order:], inputs, strict=True)

    def step(self, samples: Floats, restart: bool) -> Floats:
        """Filter (step, channels) to (bands, step, signals), which holds until the next call."""
        buffer, projected, inputs = self._now
        result, signals, _ = self._next
        self._now, self._next = self._next, self._now
        self._project(samples, self._spatial, inputs)
        if restart:
            buffer[:, : self._order] = self._settled * projected[:, :1]
            if self._fir:
                self._fir.settle(self._dc_gain * projected[:, :1])
        np.matmul(self._matrix, buffer, result)
        if self._fir:
            signals = self._fir.step(signals)
        return signals if self._mixing is None else np.tensordot(self._mixing, signals, 1)

    def state(self, *, before_last_step: bool) -> Floats:
        """That of the IIR filters, as (bands, order, signals)."""
        return (self._next if before_last_step else self._now)[0][:, : self._order]

    def summing_weights(self) -> tuple[Floats, Floats]:
        """What sums a step's IIR output: (bands, order) for the state, and (bands, step) for the input."""
        weights = self._matrix[:, self._order :].sum(axis=1)
        return weights[:, : self._order], weights[:, self._order :]


class _RunningFir:
    def __init__(self, taps: Floats, step: int, signals: int) -> None:
        bands, length = taps.shape
        self._toeplitz = np.zeros((bands, step, length - 1 + step))
        for row in range(step):
            self._toeplitz[:, row, row : row + length] = taps[:, ::-1]
        self._recent = np.zeros((bands, length - 1 + step, signals))

    def settle(self, level: Floats) -> None:
        self._recent[:] = level

    def step(self, signals: Floats) -> Floats:
        step = signals.shape[1]
        self._recent[:, :-step] = self._recent[:, step:]
        self._recent[:, -step:] = signals
        return self._toeplitz @ self._recent


def _step_matrix(sos: Floats, step: int) -> Floats:
    """The matrix that takes [state; samples] to [new state; output], found by filtering unit vectors."""
    order = 2 * len(sos)
    # Poles of a narrow low band lie so near 1 that rounding here would move them.
    matrix = np.eye(order + step, dtype=np.longdouble)
    for row in range(order, order + step):
        value = matrix[row].copy()
        for section, (b0, b1, b2, _, a1, a2) in enumerate(sos):
            first, second = matrix[2 * section], matrix[2 * section + 1]
            output = b0 * value + first
            first[:] = b1 * value - a1 * output + second
            second[:] = b2 * value - a2 * output
            value = output
        matrix[row] = value
    return matrix.astype(float)


def _settled_state(sos: Floats) -> Floats:
    """The state after an input of 1 forever."""
    state, level = [], 1.0
    for section in sos:
        b0, _, b2, _, _, a2 = section
        output = level * _dc_gain(section[None])
        state += [output - b0 * level, b2 * level - a2 * output]
        level = output
    return np.array(state)


def _dc_gain(sos: Floats) -> float:
    return float(np.prod(sos[:, :3].sum(axis=1) / sos[:, 3:].sum(axis=1)))
