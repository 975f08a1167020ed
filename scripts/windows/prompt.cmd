@echo off
setlocal DisableDelayedExpansion
set "PATH=%~dp0commands;%PATH%"
cd /d "%USERPROFILE%"
echo Type a command, such as: thalweg --help
cmd /k
