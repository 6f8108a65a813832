"""Named groups of arrays that kernels receive as one pointer.

Numba passes a tuple of arrays by value, some seven words for each, at every call. For a whole model that
costs more time than a small grid's step, and triples the time to compile. A bundle is packed once, in
Numba's own layout, and a kernel reads from it only the fields that it uses.
"""

import ctypes
import dataclasses
import struct
from array import array
from functools import cache
from typing import Any, Self, dataclass_transform

import numba
import numpy as np
from llvmlite import ir
from numba.core import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, infer_getattr, lower_getattr_generic, models, register_model, unbox

_WORD = ir.IntType(64)


class BundleType(types.Type):
    def __init__(self, name: str, fields: tuple[tuple[str, Any], ...]) -> None:
        self.fields = fields
        super().__init__(name=name)

    def __hash__(self) -> int:
        return hash(self.name)  # hashing every field at every call would cost more than a small kernel

    @property
    def key(self) -> Any:
        return self.name, self.fields


@dataclass_transform(frozen_default=True)
class Bundle:
    """Fields are C-ordered arrays, floats, integers, named tuples of integers, or other bundles."""

    _address: int
    _numba_type_: BundleType

    def __init_subclass__(cls) -> None:
        dataclasses.dataclass(frozen=True, eq=False)(cls)

    def __post_init__(self) -> None:
        fields = vars(self)
        words: list[int] = []
        kinds: list[Any] = []
        for value in fields.values():
            if isinstance(value, np.ndarray):
                if not value.flags.c_contiguous:
                    raise ValueError("a bundle's arrays must be contiguous")
                words += (0, 0, value.size, value.itemsize, address(value), *value.shape, *value.strides)
                kinds.append((value.dtype, value.ndim))
            else:
                packed, kind = _pack(value)
                words += packed
                kinds.append(kind)
        memory = array("q", words)
        kind = _bundle_type(type(self), *kinds)  # type: ignore[arg-type]
        fields.update(_memory=memory, _address=memory.buffer_info()[0], _numba_type_=kind)

    def replace(self, **changes: Any) -> Self:
        return dataclasses.replace(self, **changes)  # type: ignore[type-var]


_word_at, _DATA = ctypes.c_ssize_t.from_address, object.__basicsize__


def address(values: np.ndarray) -> int:
    """What NumPy's `PyArray_DATA` reads. `values.ctypes.data` is slow enough to show in a small case."""
    return _word_at(id(values) + _DATA).value


def _pack(value: Any) -> tuple[list[int], Any]:
    """The words of a field that is no array, and what tells its type."""
    if isinstance(value, Bundle):
        return [value._address], value._numba_type_
    if isinstance(value, tuple):
        return list(value), type(value)
    if isinstance(value, float):
        return list(struct.unpack("q", struct.pack("d", value))), types.float64
    return [int(value)], types.int64


@cache
def _bundle_type(bundle: Any, *kinds: Any) -> BundleType:
    def resolve(kind: Any) -> Any:
        if isinstance(kind, tuple):
            return types.Array(numba.from_dtype(kind[0]), kind[1], "C")
        return types.NamedUniTuple(types.int64, len(kind._fields), kind) if isinstance(kind, type) else kind  # type: ignore[attr-defined]

    fields = [field.name for field in dataclasses.fields(bundle)]
    return BundleType(bundle.__name__, tuple(zip(fields, map(resolve, kinds), strict=True)))


@register_model(BundleType)
class _BundleModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = BundleType

    def generic_resolve(self, kind: BundleType, name: str) -> Any:  # type: ignore[override]
        return dict(kind.fields).get(name)


def _word_count(kind: Any) -> int:
    return 5 + 2 * kind.ndim if isinstance(kind, types.Array) else getattr(kind, "count", 1)


@lower_getattr_generic(BundleType)
def _read_field(context: Any, builder: Any, kind: BundleType, pointer: Any, name: str) -> Any:
    place = [field for field, _ in kind.fields].index(name)
    offset = sum(_word_count(earlier) for _, earlier in kind.fields[:place])
    wanted = context.get_value_type(kind.fields[place][1])
    value = builder.load(builder.bitcast(builder.gep(pointer, [_WORD(offset)]), wanted.as_pointer()))
    value.set_metadata(
        "invariant.load", builder.module.add_metadata([])
    )  # so that loops need not read it again
    return value


@unbox(BundleType)
def _unbox(kind: BundleType, bundle: Any, context: Any) -> NativeValue:
    address = context.pyapi.object_getattr_string(bundle, "_address")
    pointer = context.pyapi.long_as_voidptr(address)
    context.pyapi.decref(address)
    return NativeValue(context.builder.bitcast(pointer, _WORD.as_pointer()))
