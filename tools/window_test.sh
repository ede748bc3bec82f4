#!/bin/sh
# Install the zip in a real Blender and click through it: window_test.sh ZIP FOLDER_FOR_PICTURES
# BLENDER_APP names the program. Without one, root on Debian gets Debian 13's in a chroot.
set -eu
checkout=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "$2"
zip=$(realpath "$1") pictures=$(realpath "$2") app=${BLENDER_APP:-blender}

if ! "$app" --command extension --help >/dev/null 2>&1; then
    if [ -n "${BLENDER_APP:-}" ] || [ "$(id -u)" != 0 ] || [ ! -f /etc/debian_version ]; then
        echo "This needs Blender 4.2 or later. Set BLENDER_APP to its path." >&2
        exit 1
    fi
    root=${XDG_CACHE_HOME:-$HOME/.cache}/surefoot/debian-13
    if [ ! -x "$root/usr/bin/blender" ]; then
        apt-get update -q && apt-get install -y -q debootstrap
        source=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed 1q)
        mkdir -p "$root"
        unshare -m debootstrap --variant=minbase trixie "$root" "$source"
    fi
    exec unshare -m sh -euc '
        root=$1
        mkdir -p "$root/checkout" "$root/pictures"
        cp "$3" "$root/surefoot.zip"
        mount --bind "$2" "$root/checkout" && mount --bind "$4" "$root/pictures"
        mount --rbind /dev "$root/dev" && mount -t proc none "$root/proc"
        [ -x "$root/usr/bin/blender" ] || chroot "$root" sh -c "apt-get update -q &&
            DEBIAN_FRONTEND=noninteractive apt-get install -y -q --no-install-recommends blender \
            python3-numpy python3-requests xvfb xauth imagemagick libgl1 libegl1 libegl-mesa0 \
            libglx-mesa0 libgl1-mesa-dri libopenblas0"
        BLENDER_APP=blender exec chroot "$root" sh /checkout/tools/window_test.sh /surefoot.zip /pictures
    ' chroot "$root" "$checkout" "$zip" "$pictures"
fi
for tool in xvfb-run import; do
    command -v $tool >/dev/null || { echo "This needs xvfb, xauth and imagemagick." >&2 && exit 1; }
done

BLENDER_USER_RESOURCES=$(mktemp -d)
export BLENDER_USER_RESOURCES
trap 'rm -rf "$BLENDER_USER_RESOURCES"' EXIT
"$app" --command extension install-file --repo user_default --enable "$zip"
"$app" --background --python-expr \
    "import bpy; bpy.context.preferences.view.show_splash = False; bpy.ops.wm.save_userpref()"
session() { # window height, script, and any file to open
    xvfb-run --auto-servernum --server-args "-screen 0 1280x${1}x24" timeout 900 \
        "$app" -noaudio --window-geometry 0 0 1280 "$1" --enable-event-simulate ${3:+"$3"} \
        --python "$checkout/tests/window/$2" -- "$pictures"
}
session 800 tour.py
session 800 rigify_tour.py
session 1000 shot_tour.py
session 1900 gallery.py "$pictures/tour.blend"
