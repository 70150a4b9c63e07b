"""The one place that imports xlwings, so that on Windows its exit hook is never left in place.

As Python ends, that hook kills every Excel that has no window, whoever started it. A Mac's hook
stays: it is how the add-in learns that a press has ended.
"""

import atexit
import sys

try:
    import xlwings as xw
finally:
    # Even an import that fails half way may have set the hook.
    if _windows := sys.modules.get("xlwings._xlwindows"):
        atexit.unregister(_windows.cleanup)

__all__ = ["xw"]
