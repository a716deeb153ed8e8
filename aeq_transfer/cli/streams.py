"""Standard output and error that cannot cost a command its work."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO


class _Sturdy:
    """Once its reader has gone, as `head` does, it writes to nowhere, and the command goes on to save."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        if hasattr(stream, "reconfigure"):  # a site's name must not crash a console that cannot show it
            stream.reconfigure(errors="backslashreplace")

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
            self._stream.flush()
        except OSError as error:
            # Windows reports a closed pipe as an invalid argument.
            if not isinstance(error, BrokenPipeError) and error.errno != errno.EINVAL:
                raise
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


@contextmanager
def sturdy_streams() -> Iterator[None]:
    output: Any = _Sturdy(sys.stdout)
    errors: Any = _Sturdy(sys.stderr)
    with redirect_stdout(output), redirect_stderr(errors):
        yield
