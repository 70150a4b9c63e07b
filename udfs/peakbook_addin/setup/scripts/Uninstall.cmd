@echo off
setlocal DisableDelayedExpansion
title Uninstall Peakbook
set "FOLDER=%LOCALAPPDATA%\Programs\Peakbook"
if not exist "%FOLDER%" goto absent
cd /d "%FOLDER%"
echo Removing Peakbook. Your workbooks are left alone.
if not exist "%FOLDER%\peakbook.cmd" goto program
cmd /C ""%FOLDER%\peakbook.cmd" uninstall" >nul
if "%ERRORLEVEL%"=="2" goto failed
if not "%ERRORLEVEL%"=="0" goto damaged
del "%FOLDER%\peakbook.cmd"

:program
rem Python cannot delete itself, so that is done here. Only what Install made is named.
for /d %%R in (peakbook-release-*) do rmdir /s /q "%FOLDER%\%%R"
if exist "%FOLDER%\peakbook-release-*" goto in_use
for %%F in (Doctor.cmd Terminal.cmd installing) do if exist "%FOLDER%\%%F" del "%FOLDER%\%%F"
rem Windows cannot remove the folder that a program is in.
cd /d "%SystemRoot%"
echo Peakbook is removed.
pause
rem The last file may be this one. It is moved out first, since while open it would keep its folder.
rem All is on one line, since no further line could then be read.
set "MOVED=%TEMP%\peakbook-uninstall.cmd"
move /y "%FOLDER%\Uninstall.cmd" "%MOVED%" >nul 2>nul & del "%MOVED%" 2>nul & rmdir "%FOLDER%" "%LOCALAPPDATA%\Programs" 2>nul & exit 0

:absent
echo Peakbook's zip is not installed for this user.
goto failed

:in_use
echo Some files are in use. Close Excel and Peakbook Terminal, and double-click Uninstall in
echo "%FOLDER%"
goto failed

:damaged
echo Peakbook is too damaged to remove itself. Double-click Install in its zip, and then Uninstall.

:failed
pause
exit /b 1
