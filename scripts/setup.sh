# Shared by scripts/run and scripts/test, which source it from the top of the checkout.

VENV=${VENV:-.venv}

say() { echo "setup: $*" >&2; }

# Installs the Debian packages that are missing, or names them where that is not possible.
install_system_packages() {
    if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
        [ "$(uname)" = Linux ] && say "no apt here; if something is missing, install your system's equivalents of: $*"
        return 0
    fi
    local missing=() package as_root=()
    for package in "$@"; do
        dpkg-query --show --showformat='${db:Status-Status}' "$package" 2>/dev/null | grep -qx installed ||
            missing+=("$package")
    done
    [ ${#missing[@]} = 0 ] && return 0
    if [ "$(id -u)" != 0 ]; then
        if ! sudo --non-interactive true 2>/dev/null; then
            say "these system packages are missing; install them with: sudo apt-get install ${missing[*]}"
            return 0
        fi
        as_root=(sudo --non-interactive)
    fi
    say "installing ${missing[*]}"
    local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
    "${apt[@]}" update >/dev/null || say "apt-get update failed; trying the package lists at hand"
    "${apt[@]}" install --yes --no-install-recommends "${missing[@]}" >/dev/null ||
        say "apt-get could not install: ${missing[*]}"
}

# moderngl has no wheel for Linux on ARM, so pip builds it there.
install_compiler_if_needed() {
    [ "$(uname -s)" = Linux ] && [ "$(uname -m)" != x86_64 ] || return 0
    local packages=(g++)
    "$VENV/bin/python" -c 'import os, sys, sysconfig; sys.exit(not os.path.exists(sysconfig.get_path("include") + "/Python.h"))' ||
        packages+=(python3-dev)
    install_system_packages "${packages[@]}"
}

# Makes $VENV and installs the checkout into it, as ".[fast]" or ".[dev]"; again whenever pyproject.toml changes.
install_project() {
    local python=${PYTHON:-python3} stamp
    command -v "$python" >/dev/null || install_system_packages python3
    if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 10))'; then
        say "gpuext needs Python 3.10 or later; set PYTHON to one"
        return 1
    fi
    if ! "$VENV/bin/python" -m pip --version >/dev/null 2>&1; then
        "$python" -c 'import ensurepip' 2>/dev/null || install_system_packages python3-venv
        "$python" -m venv --clear "$VENV"
    fi
    stamp="$VENV/installed-$({ pwd; echo "$1"; cat pyproject.toml; } | cksum | cut -d' ' -f1)"
    if [ ! -e "$stamp" ]; then
        say "installing gpuext and its Python packages into $VENV"
        install_compiler_if_needed
        "$VENV/bin/python" -m pip install --quiet --disable-pip-version-check --editable "$1"
        touch "$stamp"
    fi
}

GL_PACKAGES=(libegl1 libgl1 libegl-mesa0 libglx-mesa0 libgl1-mesa-dri)
TEST_PACKAGES=(ffmpeg git glslang-tools libavif-bin libvulkan1 libyuv0 mesa-vulkan-drivers x11-apps xauth xdotool xvfb)
