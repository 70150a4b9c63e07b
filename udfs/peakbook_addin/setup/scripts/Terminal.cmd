@echo off
title Peakbook Terminal
set "PATH=%~dp0;%PATH%"
cd /d "%USERPROFILE%"
echo For the list of commands, type: peakbook --help
cmd /K
