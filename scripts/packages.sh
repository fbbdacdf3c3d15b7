# shellcheck shell=bash
# The Debian packages that each part of CI and of a release needs.

# Prints the packages of one part. A Node.js or a Python from elsewhere will do.
packages_for() {
    local cross_rust="cargo-web rust-web-src rustc-web"
    case $1 in
    lint) echo gcc libc6-dev shellcheck ;;
    build) echo gcc libc6-dev ;;
    tests) echo gcc libc6-dev make util-linux xz-utils ;;
    python | bench) python3 -c 'import ensurepip' 2>/dev/null || echo python3 python3-venv ;;
    kit) echo gcc gcc-arm-none-eabi libc6-dev make shellcheck "$(packages_for python)" ;;
    page) echo chromium fonts-dejavu-core "$(command -v npm >/dev/null || echo nodejs npm)" ;;
    linux) echo file gcc libc6-dev unzip zip "$(packages_for python)" ;;
    windows) echo "$cross_rust" gcc-mingw-w64-x86-64-win32 wine wine64 ;;
    arm) echo "$cross_rust" gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user ;;
    macos) echo "$cross_rust" ;;
    *) return 1 ;;
    esac
}

# Installs those packages of the named parts that are missing.
install_packages_for() {
    local part packages package missing=()
    for part; do
        packages=$(packages_for "$part")
        for package in $packages; do
            if [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed ]]; then
                missing+=("$package")
            fi
        done
    done
    if ((${#missing[@]} > 0)); then
        apt-get update -qq
        DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=600 \
            install -y -qq --no-install-recommends "${missing[@]}"
    fi
}
