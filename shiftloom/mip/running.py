"""Engines and settings for a method's main model."""

from ..search.run import Run
from .automatic import Automatic
from .engine import Engine, Settings
from .engines import engine_named
from .model import Model

# An engine asked for by name may queue for its licence, but must say so before time is up.
_SHARE_FOR_A_LICENCE = 0.9


def engine_for(run: Run) -> Engine:
    if run.options.engine == "auto":
        return Automatic(run)
    engine = engine_named(run.options.engine, lambda: _SHARE_FOR_A_LICENCE * run.remaining())
    run.engine = engine.name
    return engine


def settings_for(run: Run) -> Settings:
    """The time left, and the run's gap, threads and seed."""
    options = run.options
    # Engines differ in how they measure a gap, so they are asked for a little more.
    return Settings(run.remaining(), options.gap * 0.99, options.threads, options.seed)


def record_size(run: Run, model: Model) -> None:
    for key, size in (
        ("columns", model.columns),
        ("rows", model.rows),
        ("nonzeros", model.matrix.nnz),
    ):
        run.stats[key] = int(size)
