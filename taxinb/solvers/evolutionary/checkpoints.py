"""Checkpoint files: a whole run as JSON. `taxinb/README.md` describes the format."""

import json
from dataclasses import fields, replace
from typing import Any

import numpy as np

from taxinb.data.formats.files import PathLike, parse_document, read_bytes, write_atomically
from taxinb.data.storage import instance_files as instances
from taxinb.operators.encoding import GENE, genome_fault
from taxinb.operators.island import GENERATION, MEASURES, MIGRATIONS, Island
from taxinb.problem import InputError, Instance, checks

from .evolution import best_plan, check_evolvable
from .history import History
from .islands import Ring, State
from .run import Run
from .settings import PAPER_OPERATORS, Settings
from .stopping import Stop
from .user_code import signature_of

FORMAT = "taxinb-run"
VERSION = 1
MAX_BYTES = 600_000_000  # the largest instance, with the largest populations


def save_run(run: Run, path: PathLike) -> None:
    document = {
        "format": FORMAT,
        "version": VERSION,
        "settings": stored_settings(run.settings),
        "seconds": run.seconds,
        "history": {name: values.tolist() for name, values in vars(run.history).items()},
        "islands": [
            {
                "genomes": island.population.genomes.tolist(),
                "champion": island.champion.tolist(),
                "counts": island.counts.tolist(),
                "stream": stream,
            }
            for island, stream in run._states
        ],
        "instance": instances.to_document(run.plan.instance),
    }
    write_atomically(path, json.dumps(document, separators=(",", ":")))


def load_run(path: PathLike) -> Run:
    """Read a checkpoint, to look at its plan and history. `evolve(checkpoint=path)` resumes it.

    A file holds no code, so `settings` lacks any operators of your own that the run used.

    >>> import taxinb, tempfile
    >>> run = taxinb.evolve(taxinb.load("tiny"), generations=20)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     run.save(f"{folder}/run.json")
    ...     load_run(f"{folder}/run.json") == run
    True
    """
    return _read(path)[0]


def resumable_run(path: PathLike, instance: Instance, keywords: dict[str, Any], stop: Stop) -> Run:
    """The stored run, provided that it is the start of the one that was asked for."""
    run, stored = _read(path)
    if keywords.get("seed", 0) is None:  # any seed will do
        keywords = keywords | {"seed": run.settings.seed}
    settings = Settings.of(**keywords)
    if run.plan.instance != instance:
        raise InputError(f"{path} is a run on another instance. Choose another checkpoint file.")
    for name, value in stored_settings(settings).items():
        if stored.get(name) != value:
            raise InputError(
                f"{path} is a run with {name}={stored.get(name)}, not {value}. "
                "Use the same settings, or another checkpoint file."
            )
    if run.generations > stop.generations:
        raise InputError(f"{path} is already at generation {run.generations:,}; ask for more")
    return replace(run, settings=settings)


def stored_settings(settings: Settings) -> dict[str, Any]:
    own = {role: signature_of(function) for role, function in settings.own_operators().items()}
    return vars(settings) | own


def _read(path: PathLike) -> tuple[Run, dict[str, Any]]:
    content = read_bytes(path, MAX_BYTES)
    try:
        document = parse_document(content, FORMAT, VERSION)
        return _run_from(document), document["settings"]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (LookupError, TypeError, ValueError, OverflowError, AttributeError) as error:
        raise InputError(f"{path} is damaged: {type(error).__name__}: {error}") from None


def _run_from(document: dict[str, Any]) -> Run:
    instance = instances.from_document(document["instance"])
    settings = Settings.of(**document["settings"] | dict.fromkeys(PAPER_OPERATORS))
    check_evolvable(instance, settings)
    ring = Ring(instance, settings)
    history = History(*(document["history"][field.name] for field in fields(History)))
    states = tuple(_state_from(stored, ring, i) for i, stored in enumerate(document["islands"]))
    whole = (
        len(states) == settings.islands
        and history.generation.ndim == 1
        and all(state.generation == history.generation[-1] for state in states)
        and all(getattr(history, name).shape == (len(history), len(states)) for name in MEASURES)
        and history.improvements.shape[1:] == (2,)
    )
    if not whole:
        raise InputError("its islands, settings and history do not belong together")
    seconds = checks.number("seconds", document["seconds"])
    return Run(best_plan(instance, states, history), history, settings, seconds, None, states)


def _state_from(stored: dict[str, Any], ring: Ring, number: int) -> State:
    """Compiled code trusts its arrays, so everything is checked here."""
    genomes = [stored["champion"], *stored["genomes"]]
    for genome in genomes:
        if fault := genome_fault(genome, ring.instance.passengers):
            raise InputError(f"island {number} has a broken genome: {fault}")
    counts = np.array([checks.whole("each count", count, 0, 2**62) for count in stored["counts"]])
    if len(genomes) - 1 != ring.settings.population or len(counts) != MIGRATIONS + 1:
        raise InputError(f"island {number} is incomplete")
    checks.whole("the generation", counts[GENERATION])
    rng = np.random.default_rng(0)
    rng.bit_generator.state = stored["stream"]
    population = ring.evaluated(np.array(genomes[1:], GENE))
    island = Island(population, np.array(genomes[0], GENE), counts.astype(np.int64))
    return State(island, rng.bit_generator.state)
