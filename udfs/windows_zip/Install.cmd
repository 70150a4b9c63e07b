@echo off
setlocal DisableDelayedExpansion
title Install Peakbook
set "RESULT=2"
if not exist "%~dp0files\python.exe" goto packed
if not exist "%~dp0files\program.zip" goto packed
"%~dp0files\python.exe" -m peakbook_addin.setup.unpack
set "RESULT=%ERRORLEVEL%"
if "%RESULT%"=="0" goto end
if "%RESULT%"=="2" goto end
echo.
echo Peakbook was not installed: its Python could not run. An earlier Peakbook is as it was.
echo It needs 64-bit Windows 10 or 11. Download the zip again and unpack all of it. If that does
echo not help, ask your IT department to allow files\python.exe, and show them docs\excel.md.
goto end

:packed
echo Unpack the whole zip first: right-click it and choose Extract All.
echo Then double-click Install in the folder that opens.

:end
echo.
pause
exit /b %RESULT%
