# shellcheck shell=bash
# Sourced by the scripts that build for other systems. The compiler is zig. It and the libraries come from conda-forge,
# and what that lacks from Debian's source packages. All of it is kept in build-cross/.

# shellcheck source=scripts/packages.sh
source "$(dirname "${BASH_SOURCE[0]}")/packages.sh"
cross=$PWD/build-cross
need_packages make cmake dpkg-dev
if ! command -v micromamba >/dev/null; then
    echo "This needs micromamba, to fetch the compiler and the libraries from conda-forge" >&2
    exit 1
fi

# fetch_conda FOLDER [OPTION]... PACKAGE...
fetch_conda() {
    [[ -d $1/conda-meta ]] && return
    micromamba create --yes --override-channels -c conda-forge --prefix "$@" >"$cross/conda.log" 2>&1 ||
        { cat "$cross/conda.log" >&2 && false; }
}

# The lists of source packages are kept here too, so the system's own stay as they are.
fetch_sources() (
    [[ -e $cross/sources/done ]] && return
    mkdir -p "$cross/sources/lists/partial" && cd "$cross/sources" || return
    # shellcheck disable=SC2016
    apt-get indextargets --format 'deb-src $(REPO_URI) $(RELEASE) main' 'Label: Debian' | sed -n 1p >debian.list
    apt=(apt-get -qq -o "Dir::Etc::SourceList=$PWD/debian.list" -o Dir::Etc::SourceParts=- -o "Dir::State::Lists=$PWD/lists"
        -o "Dir::Cache=$PWD/cache" -o "APT::Sandbox::User=$(id -un)")
    "${apt[@]}" update && "${apt[@]}" source jansson libexif fftw3 lcms2 >/dev/null && touch 'done'
)

# choose_target ZIG_TARGET PREFIX
choose_target() {
    export ZIG_TARGET=$1 ZIG_PREFIX=$2 ZIG_GLOBAL_CACHE_DIR=$cross/cache ZIG_LOCAL_CACHE_DIR=$cross/cache
    mkdir -p "$2/tools"
    local tool features=
    [[ $1 != x86_64* ]] || features=-mevex512 # zig does not take this from -mavx512f
    for tool in "cc -target $1 $features -fno-sanitize=undefined -g0" ar ranlib; do
        printf '#!/bin/sh\nexec "%s" %s "$@"\n' "$cross/zig/bin/zig" "$tool" >"$2/tools/${tool%% *}"
    done
    chmod +x "$2"/tools/*
}

# cross_build SOURCE FOLDER [CMAKE OPTION]...
cross_build() {
    cmake -S "$1" -B "$2" --toolchain "$PWD/cmake/zig.cmake" --no-warn-unused-cli -Wno-dev -DCMAKE_RULE_MESSAGES=OFF \
        -DCMAKE_TARGET_MESSAGES=OFF -DCMAKE_BUILD_TYPE="$build_type" -DCMAKE_INSTALL_PREFIX="$ZIG_PREFIX" "${@:3}" >/dev/null
    cmake --build "$2" --parallel "$(nproc)"
}

# archive NAME FOLDER_OF_HEADERS SOURCE...
archive() {
    mkdir -p "$ZIG_PREFIX/objects/$1"
    (
        cd "$ZIG_PREFIX/objects/$1" || exit
        printf '%s\0' "${@:3}" | xargs -0 -n 1 -P "$(nproc)" ../../tools/cc -c -w "$optimisation" -I"$2" -I"$ZIG_PREFIX/include"{,/libexif}
        ../../tools/ar rcs "../../lib/lib$1.a" ./*.o*
    )
}

build_jansson() {
    [[ -e $ZIG_PREFIX/lib/libjansson.a ]] && return
    cross_build "$cross"/sources/jansson-*/ "$ZIG_PREFIX/objects/jansson" -DJANSSON_{BUILD_DOCS,EXAMPLES}=OFF \
        -DJANSSON_WITHOUT_TESTS=ON -DCMAKE_C_FLAGS=-w
    cmake --install "$ZIG_PREFIX/objects/jansson" >/dev/null
}

# Its own build only adds translations to this.
build_exif() {
    [[ -e $ZIG_PREFIX/lib/libexif.a ]] && return
    local source=("$cross"/sources/libexif-*/) headers=$ZIG_PREFIX/include/libexif
    mkdir -p "$headers" && cp "${source[0]}"libexif/*.h "$headers"
    echo '#include <stdint.h>' >"$headers/_stdint.h"
    printf '#define GETTEXT_PACKAGE "libexif"\n#define LOCALEDIR ""\n' >"$headers/config.h"
    archive exif "${source[0]}" "${source[0]}"libexif/{,*/}*.c
}

# QUICK=1 leaves the code unoptimised and FFTW out, which is enough to check the rest.
if [[ ${QUICK:-} ]]; then build_type=None optimisation=-O0; else build_type=Release optimisation=-O2; fi
mkdir -p "$cross"
fetch_conda "$cross/zig" zig=0.15
fetch_sources
