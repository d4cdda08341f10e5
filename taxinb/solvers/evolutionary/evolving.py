"""The paper's algorithm, run to the end."""

import math
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from tqdm import tqdm

from taxinb.data.formats.files import PathLike
from taxinb.problem import Instance
from taxinb.progress import progress_bar
from taxinb.solvers.parallel.engine_pool import ClusterError

from .checkpoints import resumable_run
from .evolution import Evolution
from .run import Run
from .stopping import Stop

CHECKPOINT_SECONDS = 10.0
PROGRESS_AFTER_SECONDS = 2.0


def evolve(
    instance: Instance,
    generations: int | None = None,
    *,
    seconds: float | None = None,
    target: float | None = None,
    stagnation: int | None = None,
    workers: int | None = None,
    client: Any = None,
    checkpoint: PathLike | None = None,
    progress: bool = True,
    **settings: Any,
) -> Run:
    """Run the parallel micro evolutionary algorithm. Ctrl-C returns the run so far.

    Parameters
    ----------
    generations, seconds, target, stagnation
        Stop after so many generations or seconds, at this cost, or after so many generations with
        no new best; whichever comes first. With none of them, or only a target: 10,000 generations.
    workers, client
        The number of threads (by default, one for each usable core), or an `ipyparallel.Client`
        whose engines run the islands instead. Neither changes the result.
    checkpoint
        A file that is written every 10 s and at the end. If it exists, the run carries on from it.
    progress
        Whether runs of more than 2 s show a progress bar.
    **settings
        `islands=8`, `population=15`, `p_crossover=0.75`, `p_mutation=0.1`, `init="greedy"`,
        `seed=1`, and the rest of `Settings`.

    Examples
    --------
    >>> import taxinb
    >>> instance = taxinb.load("small-1")
    >>> evolve(instance, generations=1000, seed=1).plan.cost < taxinb.greedy(instance).cost
    True
    """
    stop = Stop.of(generations, seconds, target, stagnation)
    resume = None
    if checkpoint is not None and Path(checkpoint).expanduser().exists():
        resume = resumable_run(checkpoint, instance, settings, stop)
        settings["seed"] = resume.settings.seed

    with Evolution(
        instance, workers=workers, client=client, resume=resume, **settings
    ) as evolution:
        saved = -math.inf

        def save(every: float) -> None:
            nonlocal saved
            if checkpoint is not None and time.monotonic() - saved >= every:
                evolution.run.save(checkpoint)
                saved = time.monotonic()

        try:
            save(0)  # a path that cannot be written is better found now
            with _progress_bar(stop, evolution.run, progress) as bar:
                for run in evolution.until(generations, seconds, target, stagnation):
                    bar.set_postfix_str(f"best {run.plan.cost:,.2f}", refresh=False)
                    bar.update(run.generations - bar.n)
                    save(CHECKPOINT_SECONDS)
        except KeyboardInterrupt:
            reason: str | None = "interrupt"
        except ClusterError:
            save(0)
            raise
        else:
            reason = stop.reason(evolution.run.history, evolution.run.seconds)
        save(0)
        return replace(evolution.run, stopped_by=reason)


def _progress_bar(stop: Stop, run: Run, shown: bool) -> tqdm:
    return progress_bar(
        shown,
        total=stop.generations,
        initial=run.generations,
        unit=" generations",
        unit_scale=True,
        delay=PROGRESS_AFTER_SECONDS,
        leave=False,
    )
