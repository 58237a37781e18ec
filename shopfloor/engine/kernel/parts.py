"""Compiles a function only so far that its callers can take it in.

Numba optimises each function, and makes machine code of it, together with all that it calls. The decoder's calls go a
dozen deep, so the innermost code would be optimised a dozen times over, for minutes. This leaves it to the outermost.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Part(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        for own, handed_on in zip(self._final_module.functions, self._shared_module.functions, strict=True):
            if not own.is_declaration:
                own.linkage = "available_externally"  # Which gets no machine code.
                if handed_on.linkage.name == "external":
                    handed_on.linkage = "linkonce_odr"  # Several callers may bring it along.


class PartCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Part(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
