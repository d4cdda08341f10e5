"""Copy, compare and scan short rows of whole numbers, many at a time. It beats numba's loops."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload
from numpy.typing import NDArray

from .compiler import helper

Row = NDArray[np.integer]

_LANES = 16


def overwrite(target: Row, source: Row) -> None:
    """Copy `source` to the start of `target`. Two parts of one genome may overlap."""
    target[: len(source)] = source


def same(first: Row, second: Row) -> bool:
    """Whether two rows of one length are equal."""
    return bool((first == second).all())


def nonzero_bits(genes: Row) -> int:
    """A number whose bit i says whether gene i is not zero. For up to 63 genes."""
    return _bit_by_bit(genes)


# numba wants the signatures of an overload and of its implementation alike, so neither is typed.
@overload(overwrite, jit_options={"forceinline": True})
def _compiled_overwrite(target, source):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
    if _alike(target, source):
        return lambda target, source: _memmove(target, source)
    if target.dtype == source.dtype:  # strided, and so they may overlap
        return lambda target, source: _convert(target, source.copy())
    return lambda target, source: _convert(target, source)


@overload(same, jit_options={"forceinline": True})
def _compiled_same(first, second):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
    if _alike(first, second):
        return lambda first, second: _memcmp(first, second) == 0
    return lambda first, second: (first == second).all()


@overload(nonzero_bits, jit_options={"forceinline": True})
def _compiled_nonzero_bits(genes):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
    if _alike(genes):
        return lambda genes: _bit_by_bit(genes) if len(genes) < _LANES else _lane_by_lane(genes)
    return lambda genes: _bit_by_bit(genes)


@helper
def _bit_by_bit(genes: Row) -> int:
    bits = 0
    for i in range(len(genes)):
        bits |= int(genes[i] != 0) << i
    return bits


@helper
def _lane_by_lane(genes: Row) -> int:
    bits = 0
    for start in range(0, len(genes), _LANES):
        inside = min(start, len(genes) - _LANES)  # the last lanes overlap those before
        bits |= _nonzero_lanes(genes, inside) << inside
    return bits


@helper
def _convert(target: Row, source: Row) -> None:
    for i in range(len(source)):
        target[i] = source[i]


def _alike(*rows: Any) -> bool:
    if not all(isinstance(row, types.Array) for row in rows):
        return False
    packed = all(row.layout == "C" and isinstance(row.dtype, types.Integer) for row in rows)
    return packed and len({row.dtype.bitwidth for row in rows}) == 1


def _bytes_of(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """Where each of two rows begins, and the size of the second."""
    one, other = (
        context.make_array(kind)(context, builder, value)
        for kind, value in zip(signature.args, arguments, strict=True)
    )
    starts = [builder.bitcast(row.data, cgutils.voidptr_t) for row in (one, other)]
    return [*starts, builder.mul(other.nitems, other.itemsize)]


@intrinsic
def _memmove(_: Any, target: Any, source: Any) -> Any:
    def generate(context: Any, builder: Any, *call: Any) -> Any:
        cgutils.raw_memmove(builder, *_bytes_of(context, builder, *call), 1)
        return context.get_dummy_value()

    return types.none(target, source), generate


@intrinsic
def _memcmp(_: Any, first: Any, second: Any) -> Any:
    def generate(context: Any, builder: Any, *call: Any) -> Any:
        arguments = _bytes_of(context, builder, *call)
        kind = ir.FunctionType(ir.IntType(32), [argument.type for argument in arguments])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "memcmp"), arguments
        )

    return types.int32(first, second), generate


@intrinsic
def _nonzero_lanes(_: Any, genes: Any, start: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        row = context.make_array(genes)(context, builder, arguments[0])
        vector = ir.VectorType(ir.IntType(genes.dtype.bitwidth), _LANES)
        place = builder.bitcast(builder.gep(row.data, [arguments[1]]), vector.as_pointer())
        nonzero = builder.icmp_unsigned("!=", builder.load(place, align=1), vector(None))
        return builder.zext(builder.bitcast(nonzero, ir.IntType(_LANES)), ir.IntType(64))

    return types.int64(genes, types.intp), generate
