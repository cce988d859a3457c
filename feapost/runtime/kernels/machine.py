"""This processor, and object files made runnable on it. All by llvmlite, without numba."""

import os
from functools import cache
from typing import Any


@cache
def llvm() -> Any:
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    return binding


@cache
def processor() -> tuple[str, str]:
    """Its name and features, unless numba's variables name another."""
    name, features = os.environ.get("NUMBA_CPU_NAME"), os.environ.get("NUMBA_CPU_FEATURES")
    if features is None:
        try:
            features = "" if name == "generic" else llvm().get_host_cpu_features().flatten()
        except RuntimeError:
            features = ""
    return name or llvm().get_host_cpu_name(), features


@cache
def toolchain() -> tuple[object, ...]:
    import llvmlite

    return llvmlite.__version__, llvm().get_process_triple(), processor()


def target_machine() -> Any:
    """With the options of numba's own, which are proven on each system."""
    triple, (name, features) = llvm().get_process_triple(), processor()
    reloc = "static" if triple.startswith("x86") else "pic" if "powerpc" in triple else "default"
    return (
        llvm()
        .Target.from_triple(triple)
        .create_target_machine(name, features, 3, reloc, "jitdefault", jit=True)
    )


@cache
def _engine() -> Any:
    return llvm().create_mcjit_compiler(llvm().parse_assembly(""), target_machine())


def load(symbol: str, image: bytes, externals: list[str]) -> int:
    """The address of `symbol`, which later objects may then call. Not for two threads at once."""
    engine = _engine()
    if missing := [name for name in externals if not llvm().address_of_symbol(name)]:
        raise LookupError(f"this system lacks the function {missing[0]}")
    engine.add_object_file(llvm().ObjectFileRef.from_data(image))
    engine.finalize_object()
    address: int = engine.get_function_address(symbol)
    llvm().add_symbol(symbol, address)
    return address
