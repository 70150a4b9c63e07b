"""Runs under Wine in Excel's place: it calls xlwings' real DLL as the add-in's VBA does.

Questions come pickled on stdin, from ExcelStandIn in tests/support/wine.py.
"""

import ctypes
import gc
import msvcrt
import os
import pickle
import sys
import traceback
import weakref

import pythoncom
import win32api
from win32com.server.policy import DesignatedWrapPolicy
from win32com.server.util import wrap

START, STOP = 1, -1
VARIANT = ctypes.c_uint64 * 3


def send(kind, content):
    pickle.dump((kind, content), ANSWERS)
    ANSWERS.flush()


def server(library, command, mode=START):
    result = VARIANT()
    # VBA hands a DLL its text in the ANSI code page.
    activate = ctypes.WinDLL(library).XLPyDLLActivateAuto
    if activate(ctypes.byref(result), command.encode("mbcs"), mode):
        raise RuntimeError(ctypes.wstring_at(result[1]))
    return (
        pythoncom.ObjectFromAddress(result[1], pythoncom.IID_IDispatch) if mode == START else None
    )


def call(python, method, *arguments):
    number = python.GetIDsOfNames(method)
    return python.Invoke(number, 0, pythoncom.DISPATCH_METHOD, True, *arguments)


class WithTypeInfo(DesignatedWrapPolicy):
    def _build_typeinfos_(self):
        """xlwings asks for one. Any will do that has no members of its own."""
        return [pythoncom.LoadTypeLib("stdole2.tlb").GetTypeInfoOfGuid(pythoncom.IID_IDispatch)]


class Application:
    _public_methods_ = ("Run",)
    _public_attrs_ = ("Hwnd", "StatusBar")
    Hwnd, StatusBar = 0, ""

    def Run(self, *arguments):
        send("macro", arguments)
        return pickle.load(sys.stdin.buffer)


def function(library, command, name, arguments):
    served = "peakbook_addin.functions.served"
    return call(server(library, command), "CallUDF", served, name, arguments)


def is_outdated(library, command):
    python = server(library, command)
    module = call(python, "Module", "peakbook_addin.warm_python")
    return call(python, "Bool", call(python, "Call", module, "is_outdated"))


def press(library, command, *arguments):
    """Returns whether Python let go of Excel afterwards."""
    python, application = server(library, command), Application()
    module, held = call(python, "Module", "peakbook_addin.warm_python"), weakref.ref(application)
    sent = call(python, "Tuple", wrap(application, usePolicy=WithTypeInfo), *arguments)
    call(python, "Call", module, "press", sent)
    del application, sent
    gc.collect()
    return held() is None


def stop(library, command):
    server(library, command, STOP)


# What the server prints must not get among the answers.
ANSWERS = os.fdopen(os.dup(1), "wb")
win32api.SetHandleInformation(msvcrt.get_osfhandle(ANSWERS.fileno()), 1, 0)
os.dup2(2, 1)
while sys.stdin.buffer.peek():
    asked, *given = pickle.load(sys.stdin.buffer)
    try:
        send("answer", globals()[asked](*given))
    except Exception:
        send("fault", traceback.format_exc())
os._exit(0)
