"""Eight doubles that kernels handle as one value.

numba's auto-vectoriser does not find the parallelism across spacecraft, so this type spells it out as an LLVM
``<8 x double>``, which LLVM splits to fit any CPU. Every operation is IEEE arithmetic lane by lane, and products
fuse only through `fma`, so no lane's result depends on its neighbours. A float operand is spread over all lanes.
Nothing here checks bounds.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

WIDTH = 8
Lanes = Any
intrinsic: Any = extending.intrinsic  # its stubs count the typing context as an argument
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INT = ir.IntType(32)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


_LANES = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INT, WIDTH), order))


def _widened(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    return _shuffled(builder, builder.insert_element(ir.Constant(_VECTOR, ir.Undefined), value, _INT(0)), [0] * WIDTH)


def _call(builder: Any, name: str, values: list[Any]) -> Any:
    kind = values[0].type
    signature = ir.FunctionType(kind, [kind] * len(values))
    suffix = f"v{WIDTH}f64" if kind == _VECTOR else "f64"
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.{suffix}"), values)


def _elementwise(operands: tuple[Any, ...], emit: Callable[[Any, list[Any]], Any]) -> Any:
    """An intrinsic's signature and code: lanes if any operand is, else a float."""
    if not all(kind in (_LANES, types.float64) for kind in operands):
        return None
    wide = _LANES in operands

    def generate(context: Any, builder: Any, signature: Any, values: list[Any]) -> Any:
        return emit(builder, [_widened(builder, value) if wide else value for value in values])

    return (_LANES if wide else types.float64)(*operands), generate


def _define_operator(function: Any, instruction: str) -> None:
    pairs = [(_LANES, _LANES), (_LANES, types.float64), (types.float64, _LANES)]
    type_callable(function)(lambda context: lambda left, right: _LANES if (left, right) in pairs else None)
    for pair in pairs:
        _, generate = _elementwise(pair, lambda builder, values: getattr(builder, instruction)(*values))
        lower_builtin(function, *pair)(generate)


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")


@intrinsic
def fma(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """a·b + c, in one instruction where the CPU has it."""
    return _elementwise((a, b, c), lambda builder, values: _call(builder, "fmuladd", values))


@intrinsic
def sqrt(typing: Any, a: Any) -> Any:
    return _elementwise((a,), lambda builder, values: _call(builder, "sqrt", values))


@intrinsic
def where_less(typing: Any, a: Any, b: Any, yes: Any, no: Any) -> Any:
    """`yes` where a < b, else `no`; so `no` where either is NaN."""
    return _elementwise((a, b, yes, no), lambda builder, v: builder.select(builder.fcmp_ordered("<", *v[:2]), *v[2:]))


@intrinsic
def spread(typing: Any, value: Any) -> Any:
    return _LANES(types.float64), lambda context, builder, signature, values: _widened(builder, values[0])


@intrinsic
def total(typing: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: list[Any]) -> Any:
        vector = values[0]
        for stride in (4, 2, 1):
            vector = builder.fadd(vector, _shuffled(builder, vector, [lane ^ stride for lane in range(WIDTH)]))
        return builder.extract_element(vector, _INT(0))

    return types.float64(_LANES), generate


def _address(context: Any, builder: Any, signature: Any, values: list[Any], element: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.gep(builder.bitcast(data, element.as_pointer()), [values[1]], inbounds=True)


@intrinsic
def load(typing: Any, array: Any, row: Any) -> Any:
    """A row of a contiguous array of doubles, seen as rows of eight whatever its shape."""

    def generate(context: Any, builder: Any, signature: Any, values: list[Any]) -> Any:
        return builder.load(_address(context, builder, signature, values, _VECTOR), align=8)

    return _LANES(array, types.intp), generate


@intrinsic
def store(typing: Any, array: Any, row: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: list[Any]) -> Any:
        builder.store(values[2], _address(context, builder, signature, values, _VECTOR), align=8)
        return context.get_dummy_value()

    return types.none(array, types.intp, _LANES), generate


@intrinsic
def item(typing: Any, array: Any, index: Any) -> Any:
    """``array.flat[index]``, without the test for a negative index."""

    def generate(context: Any, builder: Any, signature: Any, values: list[Any]) -> Any:
        return builder.load(_address(context, builder, signature, values, ir.DoubleType()))

    return types.float64(array, types.intp), generate
