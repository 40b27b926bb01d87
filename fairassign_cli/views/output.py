"""Where results and messages go. A file is written whole or not at all."""

import os
import re
import stat
import sys
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from fairassign_cli import progress
from fairassign_cli.errors import InputError, require_one_of

EXTENSIONS = {
    "table": ".txt",
    "json": ".json",
    "yaml": ".yaml",
    "csv": ".csv",
    "xlsx": ".xlsx",
    "junit": ".xml",
    "html": ".html",
}
_FORMAT_OF = {extension: name for name, extension in EXTENSIONS.items()} | {
    ".yml": "yaml",
    ".jsonl": "json",
    ".htm": "html",
}
# Characters that steer a terminal or turn the text around them, and those that cannot be encoded.
_UNSAFE = re.compile("[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def visible(text: str) -> str:
    """Spell out the characters that would act instead of being shown."""
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)


def tell(message: str) -> None:
    """Write one line to standard error."""
    if sys.stderr:
        with progress.hidden(), suppress(OSError):
            print(visible(message), file=sys.stderr, flush=True)


def is_standard_output(path: str | None) -> bool:
    """Whether the path is one of the ways to name standard output."""
    return path in (None, "-", "/dev/stdout")


def is_terminal(path: str | None) -> bool:
    """Whether what is written to this path appears on a terminal."""
    return is_standard_output(path) and bool(sys.stdout) and sys.stdout.isatty()


def choose_format(given: str | None, path: str | None, allowed: Sequence[str]) -> str:
    """The format that was asked for, else the one of the file's extension, else the first."""
    if given is not None:
        return require_one_of("format", given, allowed)
    suffix = Path(path or "").suffix.lower()
    if not suffix:
        return allowed[0]
    if _FORMAT_OF.get(suffix) not in allowed:
        known = ", ".join(EXTENSIONS[name] for name in allowed)
        raise InputError(f"{path}: cannot write {suffix} here; end the name in {known}")
    return _FORMAT_OF[suffix]


def require_writable(path: str | None, inputs: Iterable[str | None] = ()) -> None:
    """Refuse, before the work and not after it, what cannot or must not be written."""
    from fairassign_cli.files.batches import ends_in_separator  # --help must not load pydantic

    _require_no_input(path, inputs)
    if path is None or is_standard_output(path):
        return
    if not path or os.path.isdir(path) or ends_in_separator(path):
        raise InputError(f"{path or repr(path)}: expected a file to write, not a folder")
    if not os.path.isdir(folder := os.path.dirname(path) or "."):
        raise InputError(f"{path}: the folder {folder} does not exist")
    if not os.access(path if os.path.exists(path) else folder, os.W_OK):
        raise InputError(f"{path}: cannot write the file: Permission denied")


def _require_no_input(path: str | None, inputs: Iterable[str | None]) -> None:
    """Standard input and output may be files too, through the shell's < and >>."""
    if (target := _regular_file(None if is_standard_output(path) else path, 1)) is None:
        return
    for source in filter(None, inputs):
        read = _regular_file(None if source == "-" else source, 0)
        if read and os.path.samestat(read, target):
            name = source if is_standard_output(path) else path
            raise InputError(f"{name}: this is an input; write the result to another file")


def _regular_file(path: str | None, descriptor: int) -> os.stat_result | None:
    """The file at this path, or without one the file behind the descriptor; else None."""
    try:
        found = os.fstat(descriptor) if path is None else os.stat(path)
    except (OSError, ValueError):
        return None
    return found if stat.S_ISREG(found.st_mode) else None


def write(chunks: Iterable[str], path: str | None) -> None:
    """Write text as UTF-8 to the file, or to standard output."""
    try:
        if path is None or is_standard_output(path):
            _to_standard_output(chunks)
        else:
            write_file((chunk.encode() for chunk in chunks), path)
    except OSError as error:
        raise InputError(f"cannot write to standard output: {error.strerror}") from None


def _to_standard_output(chunks: Iterable[str]) -> None:
    if sys.stdout is None:
        return
    try:
        # A pipe may end on the terminal too, and the bar would erase a line that is not finished.
        may_show, is_mid_line = sys.stdout.isatty() or not sys.stdout.seekable(), False
        with ExitStack() as unfinished_line:
            for chunk in filter(None, chunks):
                if may_show and not is_mid_line:
                    unfinished_line.enter_context(progress.hidden())
                sys.stdout.buffer.write(chunk.encode())
                sys.stdout.buffer.flush()
                is_mid_line = not chunk.endswith("\n")
                if not is_mid_line:
                    unfinished_line.close()
    except OSError as error:
        # Python flushes once more on exit, which must not fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):  # the reader has seen enough
            raise


def write_file(chunks: Iterable[bytes], path: str) -> None:
    """Write the file whole, or leave it as it was. A device or a pipe is written to directly."""
    try:
        mode = os.stat(path).st_mode if os.path.exists(path) else None
        if mode is None or stat.S_ISREG(mode):
            _replace(chunks, Path(path).resolve(), mode)
        else:  # a device or a pipe cannot be replaced
            with open(path, "wb") as file:
                file.writelines(chunks)
    except OSError as error:
        raise InputError(f"{path}: cannot write the file: {error.strerror}") from None


def _replace(chunks: Iterable[bytes], target: Path, mode: int | None) -> None:
    partial = target.with_name(f".fairassign-{os.urandom(6).hex()}.part")
    try:
        with partial.open("xb") as file:
            if mode is not None:
                partial.chmod(stat.S_IMODE(mode))
            file.writelines(chunks)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
