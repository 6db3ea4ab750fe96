"""Round numbers for an axis."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

from lotwise.reports.content import Kind
from lotwise.reports.wording import Wording, fixed


def known(values: Iterable[float | None]) -> list[float]:
    return [value for value in values if value is not None and math.isfinite(value)]


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    step: float

    @classmethod
    def around(cls, values: Iterable[float | None], steps: int = 4, whole: bool = False) -> Scale:
        """About `steps` round steps that span the values."""
        numbers = known(values) or [0.0]
        low, high = min(numbers), max(numbers)
        if high - low <= 1e-9 * abs(high):
            pad = abs(high) / 20 or 1
            low, high = low - pad * (low != 0), high + pad
        rough = (high - low) / steps
        power = 10.0 ** math.floor(math.log10(rough))
        step = max(
            next(each * power for each in (1, 2, 5, 10) if each * power >= rough * 0.8), whole
        )
        return cls(math.floor(low / step + 1e-9) * step, math.ceil(high / step - 1e-9) * step, step)

    def at(self, value: float) -> float:
        """How far along the axis a value is, in hundredths."""
        return round((value - self.low) / (self.high - self.low) * 100, 2)

    def ticks(self, kind: Kind, wording: Wording) -> list[tuple[float, str]]:
        count = round((self.high - self.low) / self.step)
        values = [self.low + self.step * index for index in range(count + 1)]
        return [(self.at(value), self._label(value, kind, wording)) for value in values]

    def _label(self, value: float, kind: Kind, wording: Wording) -> str:
        largest = max(-self.low, self.high)
        units = [(0.01, "%")] if kind == "percent" else [(1e9, "B"), (1e6, "M"), (1e3, "k")]
        unit, suffix = next(
            (
                (unit, suffix)
                for unit, suffix in units
                if kind == "percent"
                or (largest >= unit and self.step >= unit / 100 and largest >= 1e4)
            ),
            (1, ""),
        )
        places = max(-math.floor(math.log10(self.step / unit) + 1e-9), 0)
        text = fixed(value / unit, places) + suffix if abs(value) > self.step / 2 else "0"
        return wording.in_currency(text) if kind in ("money", "price") and wording.sign else text
