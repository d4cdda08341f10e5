"""An instance file may have been edited since its optimum was proved."""

import numpy as np

from taxinb.data.formats.files import parse_document
from taxinb.data.formats.text import warn
from taxinb.problem import Instance
from taxinb.problem.instance import LABELS, STORED

from .bundled import INSTANCES, instance_names
from .instance_files import FORMAT, VERSION, from_document

_ROUNDING = 0.01


def without_a_stale_optimum(instance: Instance) -> Instance:
    if instance.optimum is None:
        return instance
    if why := _edited_copy(instance) or _out_of_reach(instance, instance.optimum):
        warn(f"the file's optimum of {instance.optimum:g} was dropped, as {why}")
        return instance.replace(optimum=None)
    return instance


def _edited_copy(instance: Instance) -> str | None:
    """A copy has a bundled instance's optimum, and its name, its places or most of its costs."""
    for name in instance_names():
        content = (INSTANCES / f"{name}.json").read_bytes()
        if f'"optimum": {instance.optimum},'.encode() not in content:
            continue
        ours = from_document(parse_document(content, FORMAT, VERSION))
        shared = np.isin(ours.costs[0], instance.costs[0]).mean()
        related = name == instance.name or ours.places == instance.places or shared > 0.7
        problem = {key: getattr(instance, key) for key in STORED if key not in LABELS}
        same = all(np.array_equal(value, getattr(ours, key)) for key, value in problem.items())
        if related and not same:
            return f"it is that of {name}, whose fare, costs or limits differ"
    return None


def _out_of_reach(instance: Instance, optimum: float) -> str | None:
    """Every passenger is driven to from somewhere; and with no limit on taxis, may ride alone."""
    drives = instance.costs + np.diag(np.full(len(instance.costs), np.inf))
    taxis = -(-sum(instance.party_sizes or [instance.passengers]) // instance.capacity)
    if optimum + _ROUNDING < drives[:, 1:].min(axis=0).sum() + taxis * instance.minimum_fare:
        return "no plan can cost so little"
    if instance.most_taxis == instance.passengers and optimum - _ROUNDING > instance.cost_alone:
        return "riding alone costs less"
    return None
