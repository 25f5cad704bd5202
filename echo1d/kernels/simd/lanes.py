"""The operations on lanes that are not operators: memory, choices, and single processor instructions.

Each function here returns a signature and the LLVM code for it, as Numba's `intrinsic` asks.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core.cgutils import get_or_insert_function

from echo1d.kernels.records import LANES
from echo1d.kernels.simd.lane_types import COMPLEX, MASK, REAL, VECTOR, Parts, common_type, pack, unpack

intrinsic: Callable[[Callable[..., Any]], Any] = extending.intrinsic  # callers leave out `typing`

_INTEGERS = ir.VectorType(ir.IntType(64), LANES)
_PAIRS = ir.VectorType(ir.DoubleType(), 2 * LANES)
_MANTISSA_BITS, _EXPONENT_BIAS = 52, 1023


def _llvm(builder: ir.IRBuilder, name: str, result: ir.Type, *values: ir.Value) -> ir.Value:
    kind = ir.FunctionType(result, [value.type for value in values])
    return builder.call(get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64"), values)


def _pointer(builder: ir.IRBuilder, address: ir.Value, index: ir.Value, size: int, to: ir.Type) -> ir.Value:
    return builder.inttoptr(builder.add(address, builder.mul(index, index.type(size))), to.as_pointer())


def _shuffle(builder: ir.IRBuilder, first: ir.Value, second: ir.Value, order: list[int]) -> ir.Value:
    return builder.shuffle_vector(first, second, ir.VectorType(ir.IntType(32), len(order))(order))


@intrinsic
def load(typing: Any, address: Any, index: Any) -> Any:
    """Read the complex numbers from `index` on, of the array at `address`."""

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        pairs = builder.load(_pointer(builder, values[0], values[1], 16, _PAIRS), align=8)
        parts = (_shuffle(builder, pairs, pairs, list(range(part, 2 * LANES, 2))) for part in (0, 1))
        return pack(builder, COMPLEX, Parts(*parts))

    return COMPLEX(types.int64, types.int64), emit


@intrinsic
def load_real(typing: Any, address: Any, index: Any) -> Any:
    """Read the doubles from `index` on, of the array at `address`."""

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        return builder.load(_pointer(builder, values[0], values[1], 8, VECTOR), align=8)

    return REAL(types.int64, types.int64), emit


@intrinsic
def load_number(typing: Any, address: Any, index: Any) -> Any:
    """Read one double, and not lanes of them."""

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        return builder.load(_pointer(builder, values[0], values[1], 8, ir.DoubleType()))

    return types.float64(types.int64, types.int64), emit


@intrinsic
def load_spread(typing: Any, address: Any, index: Any) -> Any:
    """Read one complex number into every lane."""

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        pair = _pointer(builder, values[0], values[1], 16, context.get_value_type(types.complex128))
        return pack(builder, COMPLEX, unpack(context, builder, types.complex128, builder.load(pair)))

    return COMPLEX(types.int64, types.int64), emit


@intrinsic
def store(typing: Any, address: Any, index: Any, value: Any) -> Any:
    """Write to an array of complex numbers or of doubles, by the type of `value`."""

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> None:
        data, imag = unpack(context, builder, value, values[2])
        if imag is not None:
            data = _shuffle(builder, data, imag, [i // 2 + i % 2 * LANES for i in range(2 * LANES)])
        size = 8 if imag is None else 16
        builder.store(data, _pointer(builder, values[0], values[1], size, data.type), align=8)

    return types.void(types.int64, types.int64, value), emit


@intrinsic
def store_number(typing: Any, address: Any, index: Any, value: Any) -> Any:
    """Write one double, and not lanes of them."""

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> None:
        builder.store(values[2], _pointer(builder, values[0], values[1], 8, ir.DoubleType()))

    return types.void(types.int64, types.int64, types.float64), emit


@intrinsic
def spread(typing: Any, number: Any) -> Any:
    """Put the same number in every lane."""

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        return pack(builder, signature.return_type, unpack(context, builder, number, values[0]))

    return (common_type(number) or REAL)(number), emit


@intrinsic
def lane_numbers(typing: Any) -> Any:
    """Return 0 in the first lane, 1 in the next, and so on."""
    return REAL(), lambda context, builder, signature, values: VECTOR([float(n) for n in range(LANES)])


@intrinsic
def join(typing: Any, real: Any, imag: Any) -> Any:
    """Return real + i·imag."""

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        parts = (unpack(context, builder, *pair).real for pair in zip((real, imag), values, strict=True))
        return pack(builder, COMPLEX, Parts(*parts))

    return COMPLEX(real, imag), emit


def _select(builder: ir.IRBuilder, mask: ir.Value, yes: ir.Value, no: ir.Value) -> ir.Value:
    if isinstance(yes.type, ir.VectorType):
        return builder.select(mask, yes, no)
    for i in range(len(yes.type)):
        member = _select(builder, mask, builder.extract_value(yes, i), builder.extract_value(no, i))
        yes = builder.insert_value(yes, member, i)
    return yes


@intrinsic
def where(typing: Any, mask: Any, yes: Any, no: Any) -> Any:
    """Choose lane by lane between two numbers, or two tuples of one type."""
    number = common_type(yes, no)

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        choices = values[1:]
        if number is not None:
            pairs = zip((yes, no), choices, strict=True)
            choices = [pack(builder, number, unpack(context, builder, *pair)) for pair in pairs]
        return _select(builder, values[0], *choices)

    return ((number or yes)(MASK, yes, no), emit) if number or yes == no else None


@intrinsic
def any_lane(typing: Any, mask: Any) -> Any:
    def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        bits = builder.bitcast(values[0], ir.IntType(LANES))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(MASK), emit


@intrinsic
def largest(typing: Any, x: Any) -> Any:
    """Return the largest lane that is not NaN, as one number."""

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        return _llvm(builder, "vector.reduce.fmax", ir.DoubleType(), *values)

    return types.float64(REAL), emit


@intrinsic
def total(typing: Any, x: Any) -> Any:
    """Return the sum of the lanes, as one number. It is taken in the same order on every processor."""

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        rest = values[0]
        while half := rest.type.count // 2:
            halves = (_shuffle(builder, rest, rest, list(range(at, at + half))) for at in (0, half))
            rest = builder.fadd(*halves)
        return builder.extract_element(rest, ir.IntType(32)(0))

    return types.float64(REAL), emit


def _instruction(name: str) -> Any:
    @intrinsic
    def function(typing: Any, x: Any) -> Any:
        return REAL(REAL), lambda context, builder, signature, values: _llvm(builder, name, VECTOR, *values)

    return function


def _extreme(sign: str) -> Any:
    @intrinsic
    def function(typing: Any, x: Any, y: Any) -> Any:
        def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
            a, b = (unpack(context, builder, *pair).real for pair in zip((x, y), values, strict=True))
            return builder.select(builder.fcmp_ordered(sign, a, b), a, b)

        return REAL(x, y), emit

    return function


@intrinsic
def number_sqrt(typing: Any, x: Any) -> Any:
    """Return the root of one double. Numba's own would call the C library."""

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        return builder.call(builder.module.declare_intrinsic("llvm.sqrt", [ir.DoubleType()]), values)

    return types.float64(types.float64), emit


real_sqrt, real_abs, floor = _instruction("sqrt"), _instruction("fabs"), _instruction("floor")
minimum, maximum = _extreme("<"), _extreme(">")  # both give the second argument if either is NaN


@intrinsic
def power_of_two(typing: Any, n: Any) -> Any:
    """Return 2ⁿ for whole n from −1022 to 1023, and 0 for −1023."""

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        # Adding 2⁵² leaves the biased exponent in the lowest bits.
        shifted = builder.fadd(values[0], VECTOR([2.0**_MANTISSA_BITS + _EXPONENT_BIAS] * LANES))
        bits = builder.shl(builder.bitcast(shifted, _INTEGERS), _INTEGERS([_MANTISSA_BITS] * LANES))
        return builder.bitcast(bits, VECTOR)

    return REAL(REAL), emit


@intrinsic
def exponent(typing: Any, x: Any) -> Any:
    """Return floor(log₂ x) for positive x."""

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        biased = builder.lshr(builder.bitcast(values[0], _INTEGERS), _INTEGERS([_MANTISSA_BITS] * LANES))
        return builder.sitofp(builder.sub(biased, _INTEGERS([_EXPONENT_BIAS] * LANES)), VECTOR)

    return REAL(REAL), emit


@intrinsic
def polynomial(typing: Any, x: Any, coefficients: Any) -> Any:
    """Return Σ coefficients[n]·xⁿ for real x and a constant tuple, by Horner's rule, unrolled."""

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        total = None
        for n in reversed(range(len(coefficients))):
            term = unpack(context, builder, types.float64, builder.extract_value(values[1], n)).real
            if total is not None:
                product = builder.fmul(total, values[0], flags=("contract",))
                term = builder.fadd(product, term, flags=("contract",))
            total = term
        return total

    return REAL(REAL, coefficients), emit
