# shellcheck shell=bash
# Sourced by the other scripts: moves to the project's root, and installs missing Debian packages.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

need_packages() {
    local package missing=() root=()
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian, so make sure that you have what these packages hold: $*" >&2
        return
    fi
    for package; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || root=(sudo)
    echo "Installing missing packages: ${missing[*]}" >&2
    "${root[@]}" apt-get update -qq
    "${root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

need_build_packages() {
    need_packages gcc libc6-dev make cmake pkg-config libpng-dev libjpeg-dev libtiff-dev libwebp-dev liblcms2-dev \
        libheif-dev libavif-dev libjxl-dev libgif-dev libopenexr-dev libsndfile1-dev libexif-dev libjansson-dev libxml2-dev \
        libgdal-dev libfftw3-dev libsuitesparse-dev liblapacke-dev libopenblas-dev
    # From Debian 13 on, libheif's codecs are plug-ins.
    if apt-cache show libheif-plugin-x265 2>/dev/null | grep -q '^Depends:'; then
        need_packages libheif-plugin-{libde265,x265,dav1d,aomenc}
    fi
}

# build FOLDER TARGET [CMAKE OPTION]...
build() {
    cmake -B "$1" --no-warn-unused-cli -DCMAKE_RULE_MESSAGES=OFF -DCMAKE_TARGET_MESSAGES=OFF "${@:3}" >/dev/null
    cmake --build "$1" --parallel "$(nproc)" --target "$2"
}
