; gasrig-console.exe: starts the console with no black window, and speaks up if Python cannot.

!include common.nsh
Icon "${PLACE}/parts/gasrig.ico"
SilentInstall silent
LoadLanguageFile "${NSISDIR}/Contrib/Language files/English.nlf"
LoadLanguageFile "${NSISDIR}/Contrib/Language files/SimpChinese.nlf"

!define NO_WINDOW 0x08000000 ; unlike pythonw.exe, this also hides the programs that gasrig starts
!define EXPLAINED 3          ; the console has shown a message of its own

!insertmacro Text NotStarted \
  "gasrig cannot start, because its files are missing or blocked. Look whether a virus scanner has removed any, and install gasrig again. The register is not affected." \
  "gasrig 无法启动：程序文件缺失或被拦截。请查看杀毒软件是否隔离了文件，然后重新安装 gasrig。台账不受影响。"
!insertmacro Text Died \
  "The gasrig console has stopped unexpectedly (code $4).$\n$\nA rig goes on by itself. In a run by hand, close the cylinders.$\n$\nStart the console again. If it will not start, install gasrig again: the register is not affected. Its log files are in $LOCALAPPDATA\gasrig\logs." \
  "gasrig 控制台意外退出（代码 $4）。$\n$\n装置会自行继续运行；如果正在手动操作，请关闭气瓶。$\n$\n请重新启动控制台。如果无法启动，请重新安装 gasrig，台账不受影响。日志文件在 $LOCALAPPDATA\gasrig\logs 中。"

Section
  ${GetParameters} $0
  StrCpy $0 '"$EXEDIR\python\python.exe" -m gasrig.cli.desktop --icon "$EXEPATH" $0'
  System::Alloc 104 ; STARTUPINFO
  Pop $1
  System::Call "*$1(i 104)"
  System::Call "*(p, p, i, i) p.r2" ; PROCESS_INFORMATION
  System::Call "kernel32::CreateProcessW(p 0, w r0, p 0, p 0, i 0, i ${NO_WINDOW}, p 0, p 0, p r1, p r2) i.r3"
  ${If} $3 = 0
    MessageBox MB_ICONSTOP|MB_SETFOREGROUND "$(NotStarted)"
    SetErrorLevel 1
    Quit
  ${EndIf}
  System::Call "*$2(p.r3)"
  System::Call "kernel32::WaitForSingleObject(p r3, i -1)"
  System::Call "kernel32::GetExitCodeProcess(p r3, *i.r4)"
  System::Call "user32::GetSystemMetrics(i 0x2000) i.r5" ; whether Windows is shutting down
  ${If} $4 <> 0
  ${AndIf} $4 <> ${EXPLAINED}
  ${AndIf} $5 = 0
    MessageBox MB_ICONSTOP|MB_SETFOREGROUND|MB_TOPMOST "$(Died)"
  ${EndIf}
  SetErrorLevel $4
SectionEnd
