"""Disks that can be made full at any moment."""

import ctypes
import os
import resource
import shutil
import subprocess
from contextlib import contextmanager

PRIVATELY = ("unshare", "--map-root-user", "--mount")
"""A command that follows this may mount disks, which no other process sees."""

_ROOMY = b"size=8g"
_REMOUNT, _DETACH = 32, 2
_LIBC = ctypes.CDLL(None, use_errno=True)


def can_mount(folder):
    trial = [*PRIVATELY, "mount", "-t", "tmpfs", "trial", folder]
    return (
        bool(shutil.which("unshare")) and not subprocess.run(trial, capture_output=True).returncode
    )


class MountedDisks:
    """Each is a tmpfs, which is filled by shrinking it to what it holds."""

    @contextmanager
    def attached(self, folders):
        for folder in folders:
            folder.mkdir(parents=True)
            _mount(folder, 0, _ROOMY)
        try:
            yield
        finally:
            for folder in folders:
                _LIBC.umount2(bytes(folder), _DETACH)

    def fill(self, folder, spare_bytes):
        _mount(folder, _REMOUNT, b"size=%d" % (shutil.disk_usage(folder).used + spare_bytes))

    def free(self, folder):
        _mount(folder, _REMOUNT, _ROOMY)


class LimitedFiles:
    """Where nothing may be mounted, the worker's writes fail beyond a size of file."""

    @contextmanager
    def attached(self, folders):
        yield

    def fill(self, folder, spare_bytes):
        resource.setrlimit(resource.RLIMIT_FSIZE, (spare_bytes, spare_bytes))

    def free(self, folder):
        """The limit has ended with its worker."""


def _mount(folder, flags, options):
    if _LIBC.mount(b"disk", bytes(folder), b"tmpfs", ctypes.c_ulong(flags), options):
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()), folder)
