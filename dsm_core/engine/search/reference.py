"""Lets kernels pass a named tuple of arrays as one pointer.

Numba would pass each array as seven numbers, and the workspace as some hundreds. That doubles the
time to compile, and slows every call. Inside a kernel a reference reads just like the tuple.
"""

from typing import Any, TypeVar

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import lower_builtin, lower_getattr_generic, models, register_model, type_callable

Named = TypeVar("Named")


def by_reference(value: Named) -> Named:
    """A pointer to the tuple in compiled code, which is valid until the calling entry returns."""
    return value


class Reference(types.Type):
    """numba's type for a pointer to a named tuple of type `target`."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target.instance_class.__name__})")

    @property
    def key(self) -> Any:
        """What tells two such types apart."""
        return self.target


@register_model(Reference)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


@type_callable(by_reference)
def _type_call(_: Any) -> Any:
    return lambda value: Reference(value)


@infer_getattr
class _Fields(AttributeTemplate):
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        field = kind.target[kind.target.fields.index(name)]
        return Reference(field) if isinstance(field, types.BaseNamedTuple) else field


@lower_builtin(by_reference, types.BaseNamedTuple)
def _lower_call(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
    # An empty instruction hides where the pointer is from, so that no read moves before the write.
    pointer = cgutils.alloca_once_value(builder, values[0])
    return builder.asm(ir.FunctionType(pointer.type, [pointer.type]), "", "=r,0,~{memory}", [pointer], True)


@lower_getattr_generic(Reference)
def _lower_field(_context: Any, builder: Any, kind: Reference, pointer: Any, name: str) -> Any:
    index = kind.target.fields.index(name)
    field = cgutils.gep_inbounds(builder, pointer, 0, index)
    return field if isinstance(kind.target[index], types.BaseNamedTuple) else _read_constant(builder, field)


def _read_constant(builder: Any, pointer: Any) -> Any:
    """Number by number, each marked as never changing, so that loops need not read it again."""
    kind = pointer.type.pointee
    if not isinstance(kind, ir.Aggregate):
        value = builder.load(pointer)
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value
    value = ir.Constant(kind, ir.Undefined)
    for index in range(len(kind.elements)):
        part = _read_constant(builder, cgutils.gep_inbounds(builder, pointer, 0, index))
        value = builder.insert_value(value, part, index)
    return value
