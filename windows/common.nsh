; What the launcher and the installer share.

Target amd64-unicode
RequestExecutionLevel user
ManifestDPIAware true
Name "gasrig"
OutFile "${OUT}"

!include FileFunc.nsh
!include LogicLib.nsh

VIProductVersion "${VERSION}.0"
VIAddVersionKey /LANG=0 ProductName "gasrig"
VIAddVersionKey /LANG=0 FileDescription "gasrig"
VIAddVersionKey /LANG=0 FileVersion "${VERSION}"
VIAddVersionKey /LANG=0 LegalCopyright ""

!macro Text NAME ENGLISH CHINESE
  LangString ${NAME} 1033 "${ENGLISH}"
  LangString ${NAME} 2052 "${CHINESE}"
!macroend
