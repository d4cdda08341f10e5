"""What each direct dependency adds to an install: python -m tests.benchmarks.install"""

from importlib import metadata

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name


def required_by(name, extra=""):
    requirements = map(Requirement, metadata.requires(name) or [])
    return [r for r in requirements if not r.marker or r.marker.evaluate({"extra": extra})]


def installed_for(requirements):
    seen, waiting = set(), list(requirements)
    while waiting:
        requirement = waiting.pop()
        for extra in ["", *requirement.extras]:
            if (canonicalize_name(requirement.name), extra) not in seen:
                seen.add((canonicalize_name(requirement.name), extra))
                waiting += required_by(requirement.name, extra)
    return {name for name, _ in seen}


def megabytes(names):
    """As unpacked from the wheels, without the bytecode that Python adds."""
    return sum(file.size or 0 for name in names for file in metadata.files(name)) / 1e6


if __name__ == "__main__":
    direct = required_by("taxinb")
    everything = installed_for(direct)
    print(f"{len(direct)} direct, {len(everything)} in all, {megabytes(everything):.0f} MB")
    for left_out in direct:
        saved = everything - installed_for(other for other in direct if other != left_out)
        print(f"{left_out.name:20} {megabytes(saved):6.1f} MB  {' '.join(sorted(saved))}")
