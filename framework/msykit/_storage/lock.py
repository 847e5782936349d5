"""A lock on a file that the system holds for a process, and frees however that process ends."""

import errno
import sys
from typing import IO


def try_lock(file: IO[bytes]) -> bool:
    """False if another run holds it. A file system that has no locks lets every run through."""
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(0)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in (errno.EAGAIN, errno.EACCES, errno.EDEADLK)
    return True
