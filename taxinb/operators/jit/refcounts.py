"""Spare the inner loop from counting references.

Numba counts references to an array, with an atomic instruction, each time that it takes a row or
passes one on. For genomes this short, that costs as much as the operators do.
"""

from typing import Any, TypeVar

from numba import types
from numba.extending import intrinsic, overload

Value = TypeVar("Value")


def borrowed(value: Value) -> Value:
    """The same arrays and generators, uncounted. For arguments, which the caller keeps alive."""
    return value


@overload(borrowed)
def _compiled_borrowed(value):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
    return lambda value: _disown(value)  # numba wants both signatures alike, so neither is typed


@intrinsic
def _disown(_: Any, kind: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def without_owner(kind: Any, value: Any) -> Any:
            if isinstance(kind, types.BaseTuple):
                for i, member in enumerate(kind):
                    part = without_owner(member, builder.extract_value(value, i))
                    value = builder.insert_value(value, part, i)
            elif isinstance(kind, types.Array | types.NumPyRandomGeneratorType):
                i = context.data_model_manager[kind].get_field_position("meminfo")
                value = builder.insert_value(value, value.type.elements[i](None), i)
            return value

        return without_owner(kind, arguments[0])

    return kind(kind), generate
