"""The module that xlwings' server imports: each function under xlwings' decorators."""

import inspect
from collections.abc import Callable

from peakbook.runtime import progress
from peakbook_addin.faults import described
from peakbook_addin.functions.declare import UNUSABLE, CellFunction
from peakbook_addin.functions.registry import FUNCTIONS
from peakbook_addin.xlwings_import import xw


def _served(function: CellFunction) -> Callable[..., object]:
    def call(*sent: object) -> object:
        try:
            # During a press, Excel may calculate a cell. That must not report to its status bar.
            with progress.reporting_to(None):
                return function(*sent)
        except Exception as error:
            return f"{UNUSABLE} {described(error)}"

    # xlwings reads the name, the help and the arguments off the function itself.
    call.__name__, call.__doc__, call.__annotations__ = function.name, function.help, {}
    call.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [
            inspect.Parameter(each.name, inspect.Parameter.POSITIONAL_OR_KEYWORD, default=None)
            for each in function.arguments
        ]
    )
    for each in function.arguments:
        xw.arg(each.name, ndim=2, err_to_str=True, doc=each.help)(call)
    return xw.func(category="Peakbook")(call)


globals().update({function.name: _served(function) for function in FUNCTIONS})
