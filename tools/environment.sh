#!/bin/sh
# Make a virtual environment: environment.sh BLENDER_VERSION|lint FOLDER
set -eu
kind=$1 folder=$2

# Each bpy wheel is built for one Python.
case $kind in 4.* | 5.0 | lint) wanted=3.11 ;; *) wanted=3.13 ;; esac
python=
for candidate in "${PYTHON:-}" "python$wanted" python3 "${PYENV_ROOT:-$HOME/.pyenv}/versions/$wanted".*/bin/python; do
    if "$candidate" -c "import sys; sys.exit('%d.%d' % sys.version_info[:2] != '$wanted')" 2>/dev/null; then
        python=$candidate
        break
    fi
done
if [ -z "$python" ]; then
    echo "This needs Python $wanted. Install it, or set PYTHON to its path." >&2
    echo "With Python 3.13, add BLENDER=5.2 to the make command." >&2
    exit 1
fi

apt_install() {
    if [ "$(id -u)" = 0 ] && command -v apt-get >/dev/null; then
        apt-get update -q && apt-get install -y -q --no-install-recommends "$@"
    else
        echo "System packages are missing. On Debian or Ubuntu: sudo apt-get install $*" >&2
        exit 1
    fi
}

"$python" -m venv "$folder" || { apt_install "python$wanted-venv" && "$python" -m venv "$folder"; }
if [ "$kind" = lint ]; then
    exec "$folder/bin/pip" install -q "ruff==0.17.*" "mypy==2.5.*" "numpy==2.3.*" fake-bpy-module==20261026
fi
"$folder/bin/pip" install -q "bpy==$kind.*" pytest pytest-xdist build -e ".[headless]"

loads="import bpy, os; os._exit(0)"
if ! "$folder/bin/python" -c "$loads" 2>/dev/null; then
    apt_install libx11-6 libxext6 libxfixes3 libxi6 libxrender1 libxxf86vm1 libxkbcommon0 \
        libsm6 libice6 libgl1 libgomp1
    "$folder/bin/python" -c "$loads"
fi
