"""Compiles each kernel on its own and links them at the end, as a C compiler would.

Numba optimises and assembles every function with all that it calls, so a callee ten calls deep is
compiled ten times over, and always before its caller. Here a caller needs only the callee's annotation.
So kernels compile once and in any order, and two processes can share the work through the cache.
"""

import gc
import hashlib
import inspect
from collections import deque
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, NamedTuple, get_args, get_origin

import llvmlite.binding as llvm
import numba
from numba.core import cgutils, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from dsm_core.engine.search.code_cache import SealedFiles

# Kernels allocate nothing, so reference counting, which would dominate short calls, is off.
OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_PLAIN = {None: types.none, bool: types.boolean, int: types.int64, float: types.float64}


class _Call(NamedTuple):
    """A kernel for one set of argument types."""

    function: Any
    arguments: tuple[Any, ...]
    inline: bool

    @property
    def symbol(self) -> str:
        """The kernel's name in machine code, which is the same in every process."""
        described = repr([getattr(kind, "target", kind) for kind in self.arguments])
        digest = hashlib.sha256(described.encode()).hexdigest()[:12]
        return f"{self.function.__module__}.{self.function.__name__}.{digest}"


class _Piece(NamedTuple):
    bitcode: bytes
    result: Any
    calls: list[_Call]


_pieces: dict[str, _Piece] = {}  # by symbol


def declare(function: Callable[..., Any], inline: bool) -> None:
    """Let entries and other kernels call `function`. With `inline` it is compiled into each of them."""
    parameters = inspect.signature(function)

    class _Typing(AbstractTemplate):
        key = function

        def generic(self, given: Any, named: Any) -> Any:
            bound = parameters.bind(*given, **dict(named))
            bound.apply_defaults()
            # A literal such as 0 would be a type of its own, for which all is compiled again.
            arguments = tuple(
                types.unliteral(each) if isinstance(each, types.Type) else numba.typeof(each)
                for each in bound.args
            )
            result = _annotated(parameters.return_annotation)
            result = result or _piece(_Call(function, arguments, inline)).result
            return result(*arguments).replace(pysig=parameters)

    infer_global(function, types.Function(_Typing))

    @lower_builtin(function, types.VarArg(types.Any))
    def _lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        call, convention = _Call(function, signature.args, inline), context.call_conv
        context.active_code_library.calls.append(call)
        kinds = signature.return_type, signature.args
        callee = cgutils.get_or_insert_function(
            builder.module, convention.get_function_type(*kinds), call.symbol
        )
        status, value = convention.call_function(builder, callee, *kinds, values)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return value


def _annotated(annotation: Any) -> Any:
    """numba's type for nothing, a number or a tuple of numbers. Others are known only once compiled."""
    if get_origin(annotation) is tuple and all(each in _PLAIN for each in get_args(annotation)):
        return types.BaseTuple.from_types([_PLAIN[each] for each in get_args(annotation)])
    return _PLAIN.get(annotation)


def _piece(call: _Call, files: SealedFiles | None = None) -> _Piece:
    if call.symbol not in _pieces:
        if files is None or (piece := files.load(call.symbol)) is None:
            piece = _compiled(call)
            if files:
                files.save(call.symbol, piece)
        _pieces[call.symbol] = piece
    return _pieces[call.symbol]


def _compiled(call: _Call) -> _Piece:
    options = OPTIONS | {"no_cpython_wrapper": True, "forceinline": call.inline}
    compiler = numba.njit(pipeline_class=_KernelCompiler, **options)(call.function)._compiler
    done = compiler.compile(call.arguments, _annotated(inspect.signature(call.function).return_annotation))
    done.library.finalize()
    module = done.library._final_module
    for item in (*module.functions, *module.global_variables):
        if item.name == done.fndesc.llvm_func_name:
            item.name = call.symbol
        elif not item.is_declaration:  # numba numbers these as they come, so processes differ in them
            item.linkage = "internal"
    return _Piece(module.as_bitcode(), done.signature.return_type, done.library.calls)


class _Library(JITCodeLibrary):
    def __init__(self, state: Any) -> None:
        super().__init__(state.targetctx.codegen(), state.func_id.func_qualname)
        self.calls: list[_Call] = []

    def _optimize_functions(self, module: Any) -> None:
        # Numba sets up its optimiser anew for each function, also for one that is only declared.
        module.data_layout = self._codegen._data_layout
        defined = [function for function in module.functions if not function.is_declaration]
        super()._optimize_functions(SimpleNamespace(functions=defined))


class _KernelLibrary(_Library):
    def _optimize_final_module(self) -> None:
        """Do nothing: a kernel is optimised with the entry that links it."""

    def _finalize_final_module(self) -> None:
        """Do nothing: a kernel is assembled with the entry that links it."""


class _EntryLibrary(_Library):
    files: SealedFiles | None = None

    def add_ir_module(self, module: Any) -> None:
        if module.name == "wrapper":  # it only unpacks Python's arguments, but is as long as many kernels
            for function in module.functions:
                if not function.is_declaration:
                    function.attributes.add("noinline")
                    function.attributes.add("optnone")
        super().add_ir_module(module)

    def finalize(self) -> None:
        # The deepest kernels come last. Entries share those, so another process may have left them by then.
        waiting, linked = deque(self.calls), []
        while waiting:
            if (call := waiting.popleft()).symbol not in linked:
                piece = _piece(call, self.files)
                self._final_module.link_in(llvm.parse_bitcode(piece.bitcode))
                linked.append(call.symbol)
                waiting += piece.calls
        for symbol in linked:
            self._final_module.get_function(symbol).linkage = "linkonce_odr"  # dropped if inlined everywhere
        super().finalize()


class _KernelCompiler(Compiler):
    def define_pipelines(self) -> Any:
        self.state.library, self.state.flags.no_compile = _KernelLibrary(self.state), True
        return super().define_pipelines()


def entry_compiler(files: SealedFiles | None) -> type:
    """numba's compiler for a function that Python calls. It keeps the kernels that it links in `files`."""

    class EntryCompiler(Compiler):
        def define_pipelines(self) -> Any:
            self.state.library = library = _EntryLibrary(self.state)
            library.files = files
            library.enable_object_caching()
            return super().define_pipelines()

        def compile_extra(self, function: Any) -> Any:
            was_collecting = gc.isenabled()
            gc.disable()  # compiling leaves little garbage among very many objects
            try:
                return super().compile_extra(function)
            finally:
                if was_collecting:
                    gc.enable()

    return EntryCompiler
