"""From numba's unoptimised LLVM text to an object file."""

import re
import struct

from feapost.runtime.kernels.machine import llvm, target_machine

_PARAMETERS = {"P": "ptr", "f": "float", "d": "double"}
_PARAMETERS |= {letter: f"i{8 * struct.calcsize(letter)}" for letter in "?bBhHiIqQ"}


def _entry(symbol: str, function: str, parameters: str, letters: str) -> str:
    """A function that passes the words on to numba's, after its result and its exception."""
    expected = [_PARAMETERS[letter] for letter in letters]
    if re.findall(r"(?:^|, )(\S+)", parameters) != ["ptr", "ptr", *expected]:
        raise TypeError("this release of numba calls its functions in another way")
    lines = [f"define i32 @{symbol}(ptr %words, ptr %result) {{", "%exception = alloca ptr"]
    for k, kind in enumerate(expected):
        lines.append(f"%at{k} = getelementptr i64, ptr %words, i64 {k}")
        lines.append(f"%word{k} = load {kind}, ptr %at{k}")
    words = "".join(f", {kind} %word{k}" for k, kind in enumerate(expected))
    lines += [
        f"%status = call i32 @{function}(ptr %result, ptr %exception{words}) noinline",
        "%returned_none = icmp eq i32 %status, -2",
        "%failure = select i1 %returned_none, i32 0, i32 %status",
        "ret i32 %failure\n}",
    ]
    return "\n".join(lines)


def object_file(text: str, symbol: str, letters: str, apart: list[str]) -> tuple[bytes, list[str]]:
    """The image and the symbols that it lacks. The parameters in `apart` overlap nothing else."""
    (head,) = re.finditer(r"(?m)^define i32 @([^(]+)\((.*)\)", text)  # its callees are "linkonce"
    marked = head[0]
    for name in apart:
        marked = re.sub(rf" (%arg\.{name}[,)])", r" noalias \1", marked)
    text = f"{text.replace(head[0], marked)}\n{_entry(symbol, head[1], head[2], letters)}"
    module = llvm().parse_assembly(text)
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.name != symbol and not value.name.startswith("llvm."):
            value.linkage = "internal"
    module.verify()

    machine = target_machine()
    tuning = llvm().create_pipeline_tuning_options(speed_level=3)
    tuning.loop_vectorization, tuning.slp_vectorization = True, False
    passes = llvm().create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(module, passes)
    if any(each.name.startswith("numba.dynamic") for each in module.global_variables):
        raise TypeError("it holds an address in this process, such as a large array's")
    image: bytes = machine.emit_object(module)
    if image.startswith(b"\x7fELF\x02\x01"):
        return image, _undefined(image)
    names = (each.name for each in module.functions if each.is_declaration)
    return image, [name for name in names if not name.startswith("llvm.")]


def _undefined(image: bytes) -> list[str]:
    """Of a 64-bit ELF file. It also has the C library's functions that instructions became."""
    opened = llvm().ObjectFileRef.from_data(image)
    sections = {each.name(): each.data() for each in opened.sections()}
    return [
        sections[b".strtab"][name:].partition(b"\0")[0].decode()
        for name, section in struct.iter_unpack("<I2xH16x", sections[b".symtab"])
        if name and not section
    ]
