@echo off
title Peakbook Doctor
echo Checking Peakbook. If it cannot start at all, double-click Install in its zip again.
echo.
cd /d "%~dp0"
call .\peakbook.cmd doctor
set "RESULT=%ERRORLEVEL%"
echo.
pause
exit /b %RESULT%
