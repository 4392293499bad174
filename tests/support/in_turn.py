"""Runs a script while no other does: two processes that fill Numba's cache at once corrupt it."""

import fcntl
import os
import sys

lock = os.open(sys.prefix, os.O_RDONLY)
fcntl.flock(lock, fcntl.LOCK_EX)
os.set_inheritable(lock, True)
os.execv(sys.executable, [sys.executable, *sys.argv[1:]])
