"""Compiles kernels, keeps their machine code on disk, and loads it.

Importing Numba takes longer than most jobs, and its own cache needs it imported. So Numba is asked only for a kernel
that is not on disk. A file is named by all that decides its code and appears whole, so any processes may share a cache.
"""

import contextlib
import ctypes
import functools
import hashlib
import importlib
import os
import shutil
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, ParamSpec

import llvmlite
import llvmlite.binding as llvm
import platformdirs

from gpuext._signals import held_signals

_Variant = ParamSpec("_Variant")

_PACKAGE = Path(__file__).parents[2]
_SOURCES = ("_backends/native/**/*.py", "_descriptions/arrays/*.py", "_descriptions/layout.py")
_DAYS_KEPT = 30
_ARGUMENTS = 5
_ENTRY = "kernel"
_PROTOTYPE = ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_void_p] * _ARGUMENTS)

_lock = threading.RLock()
if hasattr(os, "register_at_fork"):  # a child must not start with the compiler's locks held
    os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release)


class Kernel(NamedTuple):
    """Machine code that takes five integers, of which addresses are some, and returns one."""

    run: Callable[..., int]
    """Releases the GIL. Bytes stand for their address."""
    address: int
    engine: Any


@functools.cache
def processor() -> tuple[str, str]:
    """LLVM's name for it and its features, unless Numba's variables ask for code for another."""
    if name := os.environ.get("NUMBA_CPU_NAME"):
        return name, os.environ.get("NUMBA_CPU_FEATURES", "")
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every system
        features = ""
    return llvm.get_host_cpu_name(), os.environ.get("NUMBA_CPU_FEATURES", features)


def _target_machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target, (name, features) = llvm.Target.from_triple(llvm.get_process_triple()), processor()
    reloc = "static" if target.name.startswith("x86") else "pic" if target.name.startswith("ppc") else "default"
    return target.create_target_machine(name, features, opt=3, reloc=reloc, codemodel="jitdefault", jit=True)


def _digest(*parts: bytes) -> bytes:
    return hashlib.sha256(b"\0".join(parts)).digest()


@functools.cache
def cache_folder() -> Path:
    root = os.environ.get("NUMBA_CACHE_DIR")
    sources = (path.read_bytes() for pattern in _SOURCES for path in sorted(_PACKAGE.glob(pattern)))
    versions = repr((llvmlite.__version__, llvm.get_process_triple(), processor()))
    folder = Path(root, "gpuext") if root else platformdirs.user_cache_path("gpuext", appauthor=False)
    return folder / f"kernels-{_digest(versions.encode(), *sources).hex()[:20]}"


def check_compiler() -> None:
    """Raises ImportError if Numba is broken, as it is beside too new a NumPy. A cache shows that it has worked."""
    if not os.path.isdir(cache_folder()):  # noqa: PTH112 (Path.is_dir raises in a folder that may not be read)
        with _lock, held_signals():
            importlib.import_module("numba")


def _forget_old_versions() -> None:
    for folder in cache_folder().parent.glob("kernels-*"):
        if time.time() - folder.stat().st_mtime > _DAYS_KEPT * 86400:
            shutil.rmtree(folder, ignore_errors=True)


def _keep(path: Path, code: bytes) -> None:
    with contextlib.suppress(OSError):  # with nowhere to write, each process compiles for itself
        if not path.parent.is_dir():
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            _forget_old_versions()
        handle, name = tempfile.mkstemp(dir=path.parent)
        try:
            with os.fdopen(handle, "wb") as file:
                file.write(_digest(code) + code)
            Path(name).replace(path)
        finally:
            Path(name).unlink(missing_ok=True)


def _kept(path: Path) -> bytes | None:
    try:
        content = path.read_bytes()
    except OSError:
        return None
    return content[32:] if content[:32] == _digest(content[32:]) else None


def _compiled(function: Callable[..., int]) -> bytes:
    import numba

    signature = numba.int64(*[numba.int64] * _ARGUMENTS)
    callback = numba.cfunc(signature, error_model="numpy", boundscheck=False, _nrt=False)(function)
    module = llvm.parse_assembly(callback.inspect_llvm())
    for part in module.functions:
        if part.name == callback.native_name:
            part.name = _ENTRY
        elif not part.is_declaration:
            part.linkage = "internal"
    machine = _target_machine()
    builder = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
    optimised = numba.config.OPT >= 2  # unless NUMBA_OPT says not to
    passes = llvm.create_new_module_pass_manager() if optimised else builder.getModulePassManager()
    passes.add_global_dead_code_eliminate_pass()
    passes.run(module, builder)
    # A kernel that could raise would call into Numba, which the next process may not have loaded.
    needed = [part.name for part in module.functions if part.is_declaration and not part.name.startswith("llvm.")]
    if needed:
        raise RuntimeError(f"the kernel {function.__qualname__} does not stand alone: it needs {', '.join(needed)}")
    return bytes(machine.emit_object(module))


def _loaded(code: bytes) -> Kernel:
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target_machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    address = engine.get_function_address(_ENTRY)
    engine.detach()  # never freed: a worker may still be in the code while Python exits
    return Kernel(_PROTOTYPE(address), address, engine)


def kernel(maker: Callable[_Variant, Callable[..., int]]) -> Callable[_Variant, Kernel]:
    """Decorates a maker of Numba functions, whose arguments are plain data that choose a variant."""
    loaded: dict[object, Kernel] = {}

    @functools.wraps(maker)
    def variant(*choices: _Variant.args, **_: _Variant.kwargs) -> Kernel:
        if choices not in loaded:
            with _lock, held_signals():
                if choices not in loaded:
                    path = cache_folder() / f"{maker.__name__}-{_digest(repr(choices).encode()).hex()[:20]}"
                    if (code := _kept(path)) is None:
                        _keep(path, code := _compiled(maker(*choices, **_)))
                    loaded[choices] = _loaded(code)
        return loaded[choices]

    return variant
