"""Functions that only compiled code calls.

Numba would optimise each of them together with all that it calls, and make machine code of it, so a
function deep down would be compiled again for every level above it. Here a callee stays LLVM's text
until it is linked into a kernel.
"""

from collections.abc import Callable
from typing import Any

from numba import config, types
from numba.core import codegen, compiler, typed_passes, untyped_passes
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin


class _LinkOnly(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Compiler(compiler.Compiler):  # type: ignore[misc]
    """Without the passes for closures and array expressions, which no callee has."""

    def define_pipelines(self) -> Any:
        (pipeline,) = super().define_pipelines()
        idle = (untyped_passes.InlineClosureLikes, typed_passes.NopythonRewrites)
        pipeline.passes = [entry for entry in pipeline.passes if entry[0] not in idle]
        pipeline.finalize()
        return [pipeline]


def register_callee(function: Callable[..., Any], attributes: tuple[str, ...]) -> None:
    """Let compiled code call a function, which gets these LLVM attributes."""
    compiled: dict[tuple[Any, ...], Any] = {}

    def compile_for(arguments: tuple[Any, ...]) -> Any:
        if arguments not in compiled:
            flags = compiler.Flags()
            flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
            flags.nrt, flags.error_model = False, "numpy"
            typing, target = cpu_target.typing_context, cpu_target.target_context
            library = _LinkOnly(target.codegen(), function.__qualname__)
            result = compiler.compile_extra(
                typing, target, function, arguments, None, flags, {}, library, _Compiler
            )
            for attribute in attributes:
                library.get_function(result.fndesc.mangled_name).add_function_attribute(attribute)
            compiled[arguments] = result
        return compiled[arguments]

    class Template(AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, arguments: tuple[Any, ...], _: object) -> Any:
            return compile_for(tuple(map(types.unliteral, arguments))).signature

    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        result = compile_for(signature.args)
        context.add_linking_libs([result.library])
        if config.BOUNDSCHECK:  # else no callee raises, and its status needs no test
            return context.call_internal(builder, result.fndesc, signature, values)
        return context.call_internal_no_propagate(builder, result.fndesc, signature, values)[1]

    infer_global(function, types.Function(Template))
    lower_builtin(function, types.VarArg(types.Any))(call)
