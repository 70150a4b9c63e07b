@echo off
setlocal DisableDelayedExpansion
title Uninstall Peakbook
set "FOLDER=%LOCALAPPDATA%\Programs\Peakbook"
if exist "%FOLDER%\peakbook.cmd" goto add_in
if exist "%APPDATA%\Microsoft\Excel\XLSTART\peakbook.xlam" goto damaged
if exist "%FOLDER%\Uninstall.cmd" goto program
echo Peakbook is not installed for this user.
goto failed

:add_in
echo Removing Peakbook, which can take a minute. Your workbooks are left alone.
rem A relative path, since call would act on some characters that a user's name may hold.
cd /d "%FOLDER%"
call .\peakbook.cmd uninstall >nul
if "%ERRORLEVEL%"=="2" goto failed
if not "%ERRORLEVEL%"=="0" goto damaged
del "%FOLDER%\peakbook.cmd"

:program
rem Python cannot delete itself, so that is done here. Only what Install made is named.
rem Windows cannot remove the folder that a program is in.
cd /d "%SystemRoot%"
set "RELEASE=%FOLDER%\peakbook-release-"
for /l %%N in (1,1,999) do if exist "%RELEASE%%%N" rmdir /s /q "%RELEASE%%%N"
for /l %%N in (1,1,999) do if exist "%RELEASE%%%N" goto in_use
for %%F in (Doctor.cmd Terminal.cmd installing) do if exist "%FOLDER%\%%F" del "%FOLDER%\%%F"
echo Peakbook is removed.
pause
rem The last file may be this one. It is moved out first, since while open it would keep its folder.
rem All is on one line, since no further line could then be read.
set "MOVED=%TEMP%\peakbook-uninstall.cmd"
move /y "%FOLDER%\Uninstall.cmd" "%MOVED%" >nul 2>nul & del "%MOVED%" 2>nul & rmdir "%FOLDER%" "%LOCALAPPDATA%\Programs" 2>nul & exit 0

:in_use
echo Some files are in use. Close Excel and Peakbook Terminal, and double-click Uninstall in
echo "%FOLDER%"
goto failed

:damaged
echo Peakbook is too damaged to remove itself. Double-click Install in its zip, and then Uninstall.
echo If you installed it with pip and not from the zip, type in a terminal: peakbook uninstall

:failed
pause
exit /b 1
