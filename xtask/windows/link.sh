#!/usr/bin/env bash
# Stands in for Microsoft's linker: Rust's own lld, with mingw's start-up code and the libraries that `cargo xtask windows` made.
set -euo pipefail
arguments=$*
for argument; do
  # A long command line comes as a file, in UTF-16.
  [[ $argument != @* ]] || arguments+=$(tr -d '\0' <"${argument:1}")
done
case $arguments in
*/DLL*) start=("$PERDE_MINGW/dllcrt2.o" /entry:DllMainCRTStartup) ;;
*) start=("$PERDE_MINGW/crt2.o" /entry:mainCRTStartup) ;;
esac
exec "$PERDE_LLD" -flavor link "$@" "${start[@]}" -lldmingw /alternatename:__image_base__=__ImageBase \
  "/libpath:$PERDE_LIBRARIES" "$PERDE_LIBRARIES/missing.o" exceptions.lib mingw32.lib mingwex.lib libcmt.lib kernel32.lib gcc.lib
