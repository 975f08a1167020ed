@echo off
title Thalweg
if exist "%~dp0program\python.exe" goto start
echo Unzip Thalweg first: right-click the zip file and choose Extract All.
echo Then double-click Start Thalweg in the folder that this makes.
pause
exit /b 2
:start
"%~dp0program\python.exe" -m thalweg.hosting.desktop
if errorlevel 1 pause
