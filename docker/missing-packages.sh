#!/usr/bin/env bash
# Print the Debian packages that this machine lacks: gmsh's libraries and FFCx's compiler.
# Standard error says which file each one is needed for.
set -euo pipefail

missing=()
known=$(PATH=$PATH:/sbin:/usr/sbin ldconfig -p 2>/dev/null || true)
IFS=: read -ra directories <<<"${LD_LIBRARY_PATH:-}"

has_library() {
    local directory
    # Without the loader's list nothing can be said, so nothing is refused.
    [[ -z $known || $known == *"$1 "* ]] && return
    for directory in "${directories[@]}"; do
        [[ -e $directory/$1 ]] && return
    done
    return 1
}

while read -r library package; do
    if ! has_library "$library"; then
        echo "missing: $library" >&2
        missing+=("$package")
    fi
done <<'LIBRARIES'
libGL.so.1 libgl1
libGLU.so.1 libglu1-mesa
libX11.so.6 libx11-6
libXcursor.so.1 libxcursor1
libXext.so.6 libxext6
libXfixes.so.3 libxfixes3
libXft.so.2 libxft2
libXinerama.so.1 libxinerama1
libXrender.so.1 libxrender1
libfontconfig.so.1 libfontconfig1
libgomp.so.1 libgomp1
LIBRARIES

read -r compiler _ <<<"${CC:-gcc}"
if ! command -v "$compiler" >/dev/null; then
    echo "missing: the C compiler $compiler" >&2
    missing+=(gcc libc6-dev)
fi

echo "${missing[*]}"
