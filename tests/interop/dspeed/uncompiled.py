"""Runs a few of the peer's modules as plain Python: Numba would spend two minutes compiling them."""

from importlib import import_module
from unittest.mock import patch

from dspeed.utils import GUFuncWrapper
from numba.core.sigutils import normalize_signature
from numba.np.numpy_support import as_dtype


def as_processor(signatures, layout, **_):
    def codes(signature):
        return "".join(as_dtype(getattr(kind, "dtype", kind)).char for kind in normalize_signature(signature)[0])

    return lambda function: GUFuncWrapper(function, layout, list(map(codes, signatures)), copy_out=False)


def import_uncompiled():
    with patch("numba.guvectorize", lambda *_, **__: lambda function: function):
        import_module("lgdo.types.vovutils")
    with patch("numba.guvectorize", as_processor):
        import_module("dspeed.processors.ml")
        import_module("dspeed.processors.nnls")
