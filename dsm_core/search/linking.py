"""Compiles a kernel only as far as its callers need, which makes the first start several times faster.

Numba optimises and assembles every function with all that it calls, so a callee ten calls deep is
compiled ten times over. A kernel that Python never calls only has to be there for linking.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _ForLinking(JITCodeLibrary):
    _final_module: Any

    def _optimize_final_module(self) -> None:
        """The entry that links it does."""

    def _finalize_final_module(self) -> None:
        # Numba still writes each function's environment to a global, so those alone go to the engine.
        self._finalized = True
        self._get_module_for_linking()
        names = [item.name for item in self._final_module.global_variables if "NumbaEnv" in item.name]
        stub = llvm.parse_assembly("\n".join(f'@"{name}" = common global i8* null' for name in names))
        stub.triple, stub.data_layout = self._final_module.triple, self._final_module.data_layout
        self._finalized, self._final_module = False, stub
        super()._finalize_final_module()


class LinkOnly(Compiler):
    """numba's compiler, with a library that is only linked into callers."""

    def define_pipelines(self) -> Any:
        """numba's own pipelines, writing to that library."""
        self.state.library = _ForLinking(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        return super().define_pipelines()
