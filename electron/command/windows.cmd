@echo off
rem resources\bin\gymbal.cmd: the command line, with Electron's binary as its Node.
setlocal
set "GYMBAL_WINDOW=%~dp0..\..\Gymbal.exe"
set ELECTRON_RUN_AS_NODE=1
"%GYMBAL_WINDOW%" "%~dp0..\app\bin\gymbal.js" %*
exit /b %ERRORLEVEL%
