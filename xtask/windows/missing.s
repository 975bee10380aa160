# What Rust expects of Microsoft's runtime and mingw's does not have.
.globl __chkstk, _fltused, "??_7type_info@@6B@"
.text
__chkstk: jmp ___chkstk_ms
.data
"??_7type_info@@6B@": .quad 0
_fltused: .long 0
