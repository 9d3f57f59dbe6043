#!/bin/bash
# Tries the Linux bundle in dist/ as on a locked-down laptop: no network, no Python on the PATH, an ordinary
# user with no home, and a read-only folder whose name has spaces and accents.
# Run as root on Debian, after `python packaging/start.py bundle`. The outcome is left in build/trial-linux.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
apt-get -qq install --yes --no-install-recommends unzip xvfb xauth xdotool x11-apps imagemagick

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
chmod 755 "$scratch"
place="$scratch/Programmes été ž"
mkdir "$place" "$scratch/tools" "$scratch/work"
chown nobody "$scratch/work"
unzip -q "$root"/dist/medactuary-*-linux-*.zip -d "$place"
(cd "$place/MedActuary" && sha256sum --check --quiet SHA256SUMS.txt)
chmod -R a+rX,a-w "$place"
"$root/.venv/bin/python" "$root/packaging/trials/samples.py" "$scratch/work"
cp "$root/packaging/trials/steps.sh" "$scratch"
for tool in cat head sleep timeout xdotool xwd; do ln -s "$(command -v $tool)" "$scratch/tools"; done

(cd "$scratch/work" && unshare --net xvfb-run --auto-servernum --server-args='-ac -screen 0 1366x768x24' bash -c '
    setpriv --reuid=nobody --regid=nogroup --clear-groups \
        env -i PATH="$1/tools" HOME=/nonexistent LANG=C.UTF-8 DISPLAY="$DISPLAY" /bin/bash "$1/steps.sh" "$2"
' - "$scratch" "$place/MedActuary")

mogrify -format png "$scratch"/work/*.xwd && rm "$scratch"/work/*.xwd
rm -rf "$root/build/trial-linux" && cp -r "$scratch/work" "$root/build/trial-linux"
echo "The Linux bundle passed. Look at the screenshots in build/trial-linux."
