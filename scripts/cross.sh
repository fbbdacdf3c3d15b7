# shellcheck shell=bash
# Building for other systems on Debian 12, and running Windows programs under wine.
# Source it from the top of the repository.
#
# Debian's own Rust is used because it comes with the standard library's source, from which
# `-Zbuild-std` makes that library for any target.

export WINDOWS=x86_64-pc-windows-gnu
CROSS_DIR="$PWD/target/cross"

# Makes a Windows installation below target/.
prepare_wine() {
    # Wine takes the encoding of file names from the locale.
    export LC_ALL=C.UTF-8
    export WINEPREFIX="$CROSS_DIR/wine" WINEDEBUG=-all
    # Without this, wine offers to download .NET and a browser engine.
    export WINEDLLOVERRIDES='mscoree,mshtml='
    export CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=wine

    # Rust's standard library takes random numbers from a DLL that wine 8 lacks.
    local dll="$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll"
    if [[ ! -e $dll ]]; then
        mkdir -p "$WINEPREFIX"
        wineboot --init
        x86_64-w64-mingw32-gcc -Wall -Wextra -Werror -shared -o "$dll" \
            scripts/bcryptprimitives.c -ladvapi32
    fi
}

# cross_cargo TARGET COMMAND [ARGUMENT...]
# CROSS_CARGO may name a program that wraps cargo.
cross_cargo() {
    CARGO=/usr/bin/cargo RUSTC=/usr/bin/rustc RUSTDOC=/usr/bin/rustdoc RUSTC_BOOTSTRAP=1 \
        "${CROSS_CARGO:-/usr/bin/cargo}" "$2" --locked -Zbuild-std --target "$1" \
        --target-dir "$CROSS_DIR" "${@:3}"
}
