"""The styles in which a searcher walks."""

import math

import numpy as np

from .local_search import Style

# Both weigh cells at their true costs. The first adds shifts for as long as one gains.
BUILDING, DESCENDING = Style(growth=0.0, cap=20.0), Style(growth=0.02, cap=20.0, noise=0.002)


def some_style(random: np.random.Generator, excess: float, is_large: bool) -> Style:
    """`excess` is what may yet be saved on each period of work, in typical costs. Where dear
    shortages cannot all be avoided, it is they that must be weighed."""
    return Style(
        zoom=max(10 * excess, 1.0) ** float(random.choice([0, 1, 1])),
        growth=math.exp(random.uniform(math.log(0.1), math.log(1.5))),
        decay=math.exp(random.uniform(math.log(0.0005), math.log(0.02))),
        gain_floor=float(random.choice([0.001, 0.03, 0.1])),
        gain_cap=float(random.choice([0.3, 0.7])),
        loyal=bool(random.random() < 0.5),
        rivalry=float(random.choice([0.2, 1.0])) if is_large else 1.0,
    )


def some_style_for_tours(random: np.random.Generator) -> Style:
    return Style(
        by_tours=True,
        zoom=random.uniform(2, 10),
        cap=random.uniform(1, 3),
        growth=random.uniform(0.02, 0.1),
        decay=random.uniform(0.02, 0.1),
        noise=random.uniform(0.02, 0.1),
        gain_floor=0.5,
    )
