@echo off
setlocal DisableDelayedExpansion
title Thalweg
if exist "%~dp0program\python.exe" goto start
echo Unzip Thalweg first: right-click the zip file and choose Extract All.
echo Then double-click Start Thalweg in the folder that this makes.
pause
exit /b 2
:start
"%~dp0program\python.exe" -m thalweg.hosting.desktop
if %errorlevel% equ 0 exit /b 0
echo Thalweg has stopped. If it gave no reason, see "%LOCALAPPDATA%\thalweg\thalweg.log"
pause
