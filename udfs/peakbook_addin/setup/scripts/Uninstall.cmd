@echo off
setlocal DisableDelayedExpansion
title Uninstall Peakbook
set "FOLDER=%LOCALAPPDATA%\Programs\Peakbook"
rem Windows cannot remove the folder that a program is in.
cd /d "%SystemRoot%"
echo Removing Peakbook. Your workbooks are left alone.
if not exist "%FOLDER%\peakbook.cmd" goto program
cmd /C ""%FOLDER%\peakbook.cmd" uninstall" >nul
if "%ERRORLEVEL%"=="2" goto failed
if not "%ERRORLEVEL%"=="0" goto damaged
del "%FOLDER%\peakbook.cmd"

:program
rem Python cannot delete itself, so that is done here. Only what Install made is named.
for /d %%R in ("%FOLDER%\release-*") do rmdir /s /q "%%~R"
if exist "%FOLDER%\release-*" goto in_use
for %%F in (Doctor.cmd Terminal.cmd installing) do if exist "%FOLDER%\%%F" del "%FOLDER%\%%F"
echo Peakbook is removed.
pause
rem One line, since it may delete this very file, of which no further line could be read.
del "%FOLDER%\Uninstall.cmd" 2>nul & rmdir "%FOLDER%" 2>nul & exit 0

:in_use
echo Some files are in use. Close Excel and Peakbook Terminal, and double-click Uninstall in
echo "%FOLDER%"
goto failed

:damaged
echo Peakbook is too damaged to remove itself. Double-click Install in its zip, and then Uninstall.

:failed
pause
exit /b 1
