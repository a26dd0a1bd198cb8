@echo off
rem Installs geosolar from this folder, with no network. It needs 64-bit Python VERSION.
setlocal
set python=py -VERSION
%python% -c pass >nul 2>&1
if errorlevel 1 set python=python
%python% "%~dp0install.py" %*
set status=%errorlevel%
if %status%==9009 echo Error: Python was not found. Install 64-bit Python VERSION, and run this again.
pause
exit /b %status%
