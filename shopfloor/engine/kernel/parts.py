"""Has Numba compile a function only so far that its callers can take it in.

Numba optimises each function, and makes machine code of it, together with all that it calls. The decoder's calls go a
dozen deep, and each hands on tuples of some forty arrays, so that would take minutes. Here the work is done once, for
the outermost function. All of this builds on Numba's private parts.
"""

import gc
from typing import Any

import llvmlite.binding as llvm
from numba import types
from numba.core import ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.registry import CPUDispatcher
from numba.core.typed_passes import NativeLowering
from numba.extending import models, register_model

# Quick passes that shrink each function before it is copied into its callers.
TIDYING = "sroa", "instruction_combine", "ipsccp", "simplify_cfg", "dead_arg_elimination", "instruction_combine"
OBJECTS_BETWEEN_COLLECTIONS = 100_000  # At Python's usual 700, collecting takes a good part of the time.


class Kernel(CPUDispatcher):
    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Numba would compile a function anew for each constant, and each size of integer, that it is called with."""
        kinds = map(types.unliteral, args)
        return super().get_call_template([types.int64 if kind == types.int32 else kind for kind in kinds], kws)


class _InOnePiece(models.TupleModel):
    """Numba would take the tuple apart for each call, into seven arguments for each array."""

    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, builder: Any, value: Any) -> Any:
        return value

    from_argument = as_argument


@register_model(types.NamedTuple)
def _tuple_model(manager: Any, kind: Any) -> Any:
    is_ours = kind.instance_class.__module__.startswith("shopfloor.engine.")
    return (_InOnePiece if is_ours else models.TupleModel)(manager, kind)


class _Lower(Lower):
    def _find_singly_assigned_variable(self) -> None:
        """A tuple that is set once needs no place in memory, from which all of it would be read at each use."""
        super()._find_singly_assigned_variable()
        names = [line.target.name for block in self.blocks.values() for line in block.find_insts(ir.Assign)]
        tuples = (name for name in names if isinstance(self.typeof(name), types.NamedTuple))
        self._singly_assigned_vars |= {name for name in tuples if names.count(name) == 1}


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(NativeLowering):
    _name, lowering_class = "kernel_lowering", _Lower


class _Part(JITCodeLibrary):
    """One function as it was written, without those that it calls."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._shared_module = self._final_module.clone()
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"  # Which gets no machine code.
        self._finalize_final_module()

    def _verify_declare_only_symbols(self) -> None:
        """That is left to the whole."""


class _Whole(JITCodeLibrary):
    def finalize(self) -> None:
        self.own = {function.name for function in self._final_module.functions if not function.is_declaration}
        called = list(dict.fromkeys(self._linking_libraries))
        for library in called:
            if isinstance(library, _Part):
                called += [each for each in dict.fromkeys(library._linking_libraries) if each not in called]
        # Parts go first: of any other library, only what has been called by then is taken in.
        self._linking_libraries = sorted(called, key=lambda library: not isinstance(library, _Part))
        super().finalize()

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if not function.is_declaration and function.name not in self.own:
                function.linkage = "internal"
        tuning = llvm.create_pipeline_tuning_options(speed_level=1)
        # The loops are too short to gain by these, which would double the code.
        tuning.loop_unrolling = tuning.loop_vectorization = tuning.loop_interleaving = False
        tidying = llvm.create_new_module_pass_manager()
        for name in TIDYING:
            getattr(tidying, f"add_{name}_pass")()
        tidying.run(self._final_module, llvm.create_pass_builder(self._codegen._tm, tuning))
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class PartCompiler(Compiler):
    library: type[JITCodeLibrary] = _Part

    def define_pipelines(self) -> Any:
        [pipeline] = super().define_pipelines()
        pipeline.passes = [(_Lowering if step is NativeLowering else step, name) for step, name in pipeline.passes]
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        usual = gc.get_threshold()
        gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
        try:
            return super().compile_extra(function)
        finally:
            gc.set_threshold(*usual)


class WholeCompiler(PartCompiler):
    library = _Whole
