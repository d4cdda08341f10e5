"""An instance file may have been edited since its optimum was proved."""

import hashlib
import json

import numpy as np

from taxinb.data.formats.text import warn
from taxinb.problem import Instance
from taxinb.problem.instance import EVENT_RULES, LABELS, STORED, set_attributes

from .bundled import INSTANCES, instance_names

_ROUNDING = 0.01


def checksum(instance: Instance) -> str:
    """Of all that the optimum depends on. What is not set adds nothing, as later keys will not."""
    values = set_attributes(instance)
    problem = {key: values[key] for key in sorted(values) if key not in LABELS}
    return hashlib.sha256(json.dumps(problem, default=np.ndarray.tolist).encode()).hexdigest()[:16]


def without_a_stale_optimum(instance: Instance, stored_checksum: object) -> Instance:
    if instance.optimum is None:
        return instance
    if (stored := stored_checksum or _checksum_of_original(instance)) is None:
        why = _out_of_reach(instance, instance.optimum)
    else:
        why = None if stored == checksum(instance) else "the fare, costs or limits were edited"
    if why:
        warn(f"the file's optimum of {instance.optimum:g} was dropped, as {why}")
    return instance.replace(optimum=None) if why else instance


def _checksum_of_original(instance: Instance) -> str | None:
    """A copy has a bundled instance's optimum, and its name, its places or most of its costs."""
    for name in sorted(instance_names(), key=lambda name: name != instance.name):
        content = (INSTANCES / f"{name}.json").read_bytes()
        if f'"optimum": {instance.optimum},'.encode() in content:
            ours = Instance(**{k: v for k, v in json.loads(content).items() if k in STORED})
            shared = np.isin(ours.costs[0], instance.costs[0]).mean()
            if name == instance.name or ours.places == instance.places or shared > 0.7:
                return checksum(ours)
    return None


def _out_of_reach(instance: Instance, optimum: float) -> str | None:
    """Every passenger is driven to from somewhere; and with no limit on taxis, may ride alone."""
    if any(getattr(instance, rule) for rule in EVENT_RULES):
        return "it has no checksum, which `save` would have written"
    drives = instance.costs + np.diag(np.full(len(instance.costs), np.inf))
    taxis = -(-sum(instance.party_sizes or [instance.passengers]) // instance.capacity)
    if optimum + _ROUNDING < drives[:, 1:].min(axis=0).sum() + taxis * instance.minimum_fare:
        return "no plan can cost so little"
    if instance.most_taxis == instance.passengers and optimum - _ROUNDING > instance.cost_alone:
        return "riding alone costs less"
    return None
