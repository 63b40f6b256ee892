; Installs gasrig for one user. It removes only the files on its own list, so that no register is
; ever touched, wherever it is kept.

SetCompressor /SOLID ${COMPRESSOR}
!include common.nsh
!include MUI2.nsh
!include WinVer.nsh
!include WordFunc.nsh

!define ENTRY "Software\Microsoft\Windows\CurrentVersion\Uninstall\gasrig"
!define FILE_LIST "$INSTDIR\gasrig-files.txt"
!define LAUNCHER "$INSTDIR\gasrig-console.exe"
!define USUAL_REGISTER "$PROFILE\gasrig-register"
!define MENU "$SMPROGRAMS\gasrig"
!define REFUSED 2

; Without the last backslash, Browse would add "gasrig" to the folder of a register too.
InstallDir "$LOCALAPPDATA\Programs\gasrig\"
InstallDirRegKey HKCU "${ENTRY}" InstallLocation
BrandingText "gasrig ${VERSION}"
AllowSkipFiles off
Var Register

!define MUI_ICON "${PLACE}/parts/gasrig.ico"
!define MUI_UNICON "${MUI_ICON}"
!define MUI_WELCOMEPAGE_TEXT "$(Welcome)"
!insertmacro MUI_PAGE_WELCOME
!define MUI_PAGE_CUSTOMFUNCTION_PRE SkipOnUpgrade
!define MUI_PAGE_CUSTOMFUNCTION_LEAVE TakeFolder
!insertmacro MUI_PAGE_DIRECTORY
!define MUI_PAGE_HEADER_TEXT "$(RegisterTitle)"
!define MUI_PAGE_HEADER_SUBTEXT "$(RegisterSubtitle)"
!define MUI_DIRECTORYPAGE_TEXT_TOP "$(RegisterAdvice)"
!define MUI_DIRECTORYPAGE_TEXT_DESTINATION "$(RegisterTitle)"
!define MUI_DIRECTORYPAGE_VARIABLE $Register
!define MUI_PAGE_CUSTOMFUNCTION_SHOW HideSpaceNeeded
!define MUI_PAGE_CUSTOMFUNCTION_LEAVE CheckRegister
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!define MUI_FINISHPAGE_TEXT "$(Finished)"
!define MUI_FINISHPAGE_RUN "${LAUNCHER}"
!define MUI_FINISHPAGE_RUN_TEXT "$(StartNow)"
!insertmacro MUI_PAGE_FINISH
!define MUI_UNCONFIRMPAGE_TEXT_TOP "$(Uninstalling)"
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES

; Windows' display language chooses. Any other than these two gets the first.
!insertmacro MUI_LANGUAGE English
!insertmacro MUI_LANGUAGE SimpChinese

!insertmacro Text Welcome \
  "This installs gasrig ${VERSION} for you alone. It needs no network and no administrator.$\n$\nAn earlier version is replaced. Registers, with their records and certificates, stay as they are.$\n$\nThe licences of the software inside are in licences.txt, in gasrig's folder." \
  "本程序将为当前用户安装 gasrig ${VERSION}，无需联网，也无需管理员权限。$\n$\n已安装的旧版本会被替换；台账及其中的记录和证书保持不变。$\n$\n所含软件的许可证见安装文件夹中的 licences.txt。"
!insertmacro Text RegisterTitle "The register's folder" "台账文件夹"
!insertmacro Text RegisterSubtitle "Where records and certificates are kept." "保存原始记录和校准证书的位置。"
!insertmacro Text RegisterAdvice \
  "Choose a folder on this PC's own disk, and not one that is shared or synchronised. If you have a register already, choose its folder. Upgrading and uninstalling leave it alone." \
  "请选择本机磁盘上的文件夹，不要使用网络磁盘或云同步文件夹。已有台账的，请选择它所在的文件夹。升级和卸载都不会改动它。"
!insertmacro Text Finished \
  "The console and the demo are on the desktop and in the Start menu. A new command prompt has the command gasrig." \
  "桌面和“开始”菜单中已有“gasrig 控制台”和“gasrig 演示”。新打开的命令提示符中可以使用 gasrig 命令。"
!insertmacro Text StartNow "Start the console" "启动控制台"
!insertmacro Text ConsoleLink "gasrig console" "gasrig 控制台"
!insertmacro Text DemoLink "gasrig demo" "gasrig 演示"
!insertmacro Text Uninstalling \
  "This removes the program. Registers, with their records and certificates, stay where they are." \
  "将删除 gasrig 程序。台账及其中的记录和证书会原样保留。"
!insertmacro Text Running \
  "gasrig is running, and a calibration may be going on. Nothing was changed.$\n$\nWait for the run to finish, end the console and any gasrig command, and try again." \
  "gasrig 正在运行，可能有校准正在进行，因此未作任何改动。$\n$\n请等运行结束，再结束控制台和所有 gasrig 命令，然后重试。"
!insertmacro Text AlreadyOpen "gasrig is already being installed." "gasrig 的安装程序已在运行。"
!insertmacro Text TooOld "gasrig needs Windows 10 or later." "gasrig 需要 Windows 10 或更新的系统。"
!insertmacro Text NotEmpty \
  "$INSTDIR already holds other files under names that gasrig needs. Choose an empty folder." \
  "$INSTDIR 中已有同名的其他文件。请选择一个空文件夹。"
!insertmacro Text NotWritable \
  "You may not write to $INSTDIR. Choose another folder." "没有写入 $INSTDIR 的权限。请另选文件夹。"
!insertmacro Text TooLong \
  "The path $INSTDIR is too long. Choose a shorter one." "路径 $INSTDIR 过长。请选择较短的路径。"
!insertmacro Text RegisterInside \
  "The register belongs apart from the program. Choose a folder outside $INSTDIR." \
  "台账应与程序分开存放。请选择 $INSTDIR 之外的文件夹。"
!insertmacro Text Checking "Checking that gasrig starts on this PC" "正在检查 gasrig 能否在本机启动"
!insertmacro Text DoesNotStart \
  "gasrig was copied, but does not start on this PC. Look whether a virus scanner has blocked it, and install it again. The details in this window give the cause." \
  "文件已复制，但 gasrig 无法在本机启动。请查看是否被杀毒软件拦截，然后重新安装。原因见本窗口的详细信息。"

!macro Refuse TEXT
  MessageBox MB_ICONEXCLAMATION "$(${TEXT})" /SD IDOK
  SetErrorLevel ${REFUSED}
  Abort
!macroend

; NSIS gives the uninstaller its own copy of each function, named "un.".
!macro SharedFunctions UN
  ; A program that is running cannot be opened for writing. A virus scanner lets go sooner.
  Function ${UN}RefuseWhileRunning
    StrCpy $1 0
    ${DoWhile} ${FileExists} "$INSTDIR\python\python.exe"
      ClearErrors
      FileOpen $0 "$INSTDIR\python\python.exe" a
      ${IfNot} ${Errors}
        FileClose $0
        ${Break}
      ${EndIf}
      IntOp $1 $1 + 1
      ${If} $1 > 12
        !insertmacro Refuse Running
      ${EndIf}
      Sleep 250
    ${Loop}
  FunctionEnd

  Function ${UN}RemoveProgram
    SetDetailsPrint textonly
    ; These go first, so that nobody starts a run on half a program.
    Delete "${LAUNCHER}"
    Delete "$INSTDIR\python\python.exe"
    FileOpen $0 "${FILE_LIST}" r
    ${Do}
      FileReadUTF16LE $0 $1
      StrCpy $1 $1 -1
      ${IfThen} $1 == "" ${|} ${Break} ${|}
      StrCpy $2 $1 1 -1
      ${If} $2 == "\"
        Delete "$INSTDIR\$1__pycache__\*.pyc"
        RMDir "$INSTDIR\$1__pycache__"
        RMDir "$INSTDIR\$1"
      ${Else}
        Delete "$INSTDIR\$1"
      ${EndIf}
    ${Loop}
    FileClose $0
    ; In both languages, since Windows' may have changed.
    Delete "$DESKTOP\gasrig console.lnk"
    Delete "$DESKTOP\gasrig demo.lnk"
    Delete "$DESKTOP\gasrig 控制台.lnk"
    Delete "$DESKTOP\gasrig 演示.lnk"
    Delete "${MENU}\gasrig *.lnk"
    RMDir "${MENU}"
    SetDetailsPrint both
  FunctionEnd
!macroend
!insertmacro SharedFunctions ""
!insertmacro SharedFunctions un.

!macro AnnounceEnvironment
  SendMessage ${HWND_BROADCAST} ${WM_SETTINGCHANGE} 0 "STR:Environment" /TIMEOUT=2000
!macroend

Function .onInit
  ${IfNot} ${AtLeastWin10}
    !insertmacro Refuse TooOld
  ${EndIf}
  System::Call 'kernel32::CreateMutexW(p 0, i 0, w "gasrig-setup") ?e'
  Pop $0
  ${If} $0 = 183 ; it exists already
    !insertmacro Refuse AlreadyOpen
  ${EndIf}
  ${GetParameters} $0
  ${WordReplace} $0 '"' "" "+" $0 ; quotes may stand around the path or the whole option
  ${GetOptions} $0 "/REGISTER=" $Register
  ${If} $Register == ""
    ReadRegStr $Register HKCU Environment GASRIG_DIR
    ExpandEnvStrings $Register $Register
  ${EndIf}
  ${IfThen} $Register == "" ${|} ReadEnvStr $Register GASRIG_DIR ${|}
  ${IfThen} $Register == "" ${|} StrCpy $Register "${USUAL_REGISTER}" ${|}
  Call RefuseWhileRunning
FunctionEnd

Function SkipOnUpgrade
  ${IfThen} ${FileExists} "${FILE_LIST}" ${|} Abort ${|}
FunctionEnd

Function HideSpaceNeeded
  ShowWindow $mui.DirectoryPage.SpaceRequired ${SW_HIDE}
  ShowWindow $mui.DirectoryPage.SpaceAvailable ${SW_HIDE}
FunctionEnd

Function TakeFolder
  ${GetFileName} $INSTDIR $0
  ${If} $0 != "gasrig"
    StrCpy $INSTDIR "$INSTDIR\gasrig"
  ${EndIf}
  Call CheckFolder
FunctionEnd

Function CheckFolder
  StrLen $0 $INSTDIR
  ${If} $0 > ${LONGEST_FOLDER}
    !insertmacro Refuse TooLong
  ${EndIf}
  ${IfNot} ${FileExists} "${FILE_LIST}"
    ${If} ${FileExists} "$INSTDIR\python\python.exe"
    ${OrIf} ${FileExists} "$INSTDIR\docs\*.md"
    ${OrIf} ${FileExists} "$INSTDIR\uninstall.exe"
    ${OrIf} ${FileExists} "$INSTDIR\licences.txt"
    ${OrIf} ${FileExists} "$INSTDIR\register.sqlite3"
      !insertmacro Refuse NotEmpty
    ${EndIf}
  ${EndIf}
FunctionEnd

Function CheckRegister
  StrLen $0 "$INSTDIR\"
  StrCpy $0 "$Register\" $0
  ${If} $0 == "$INSTDIR\"
    !insertmacro Refuse RegisterInside
  ${EndIf}
FunctionEnd

Section
  ; A silent installation has shown no pages, and a run may have begun while they were open.
  Call CheckFolder
  Call CheckRegister
  Call RefuseWhileRunning
  ClearErrors
  CreateDirectory $INSTDIR
  FileOpen $0 "${FILE_LIST}" a
  ${If} ${Errors}
    !insertmacro Refuse NotWritable
  ${EndIf}
  FileClose $0
  Call RemoveProgram

  ; The list and the uninstaller come first, so that an installation that is cut short can be
  ; repeated or removed.
  SetOutPath $INSTDIR
  File "/oname=${FILE_LIST}" "${PLACE}/files.txt"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  WriteRegStr HKCU "${ENTRY}" DisplayName "gasrig"
  WriteRegStr HKCU "${ENTRY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${ENTRY}" DisplayIcon "${LAUNCHER}"
  WriteRegStr HKCU "${ENTRY}" InstallLocation $INSTDIR
  WriteRegStr HKCU "${ENTRY}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${ENTRY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${ENTRY}" EstimatedSize ${SIZE_KIB}
  WriteRegDWORD HKCU "${ENTRY}" NoModify 1
  WriteRegDWORD HKCU "${ENTRY}" NoRepair 1
  SetDetailsPrint textonly
  File /r "${PLACE}/gasrig/*"
  SetDetailsPrint both

  ; The shortcut and the command prompt find the same register by this variable.
  ${If} $Register == "${USUAL_REGISTER}"
    DeleteRegValue HKCU Environment GASRIG_DIR
  ${Else}
    WriteRegStr HKCU Environment GASRIG_DIR $Register
  ${EndIf}
  Push $Register
  System::Call 'kernel32::SetEnvironmentVariableW(w "GASRIG_DIR", w s)'

  SetOutPath $PROFILE ; where the shortcuts start
  CreateDirectory "${MENU}"
  CreateShortcut "${MENU}\$(ConsoleLink).lnk" "${LAUNCHER}"
  CreateShortcut "${MENU}\$(DemoLink).lnk" "${LAUNCHER}" "--demo"
  CreateShortcut "$DESKTOP\$(ConsoleLink).lnk" "${LAUNCHER}"
  CreateShortcut "$DESKTOP\$(DemoLink).lnk" "${LAUNCHER}" "--demo"

  DetailPrint "$(Checking)"
  nsExec::ExecToLog '"$INSTDIR\python\python.exe" "$INSTDIR\python\finish.py" add'
  Pop $0
  !insertmacro AnnounceEnvironment
  ${If} $0 != 0
    SetDetailsView show
    MessageBox MB_ICONEXCLAMATION "$(DoesNotStart)" /SD IDOK
  ${EndIf}
SectionEnd

; GASRIG_DIR stays, so that a later installation finds the register again.
Section Uninstall
  Call un.RefuseWhileRunning
  nsExec::ExecToLog '"$INSTDIR\python\python.exe" "$INSTDIR\python\finish.py" remove'
  Pop $0
  !insertmacro AnnounceEnvironment
  Call un.RemoveProgram
  Delete "$INSTDIR\uninstall.exe"
  ${IfNot} ${FileExists} "$INSTDIR\uninstall.exe" ; or the list stays, to mark the folder as ours
    Delete "${FILE_LIST}"
  ${EndIf}
  RMDir $INSTDIR
  DeleteRegKey HKCU "${ENTRY}"
SectionEnd
