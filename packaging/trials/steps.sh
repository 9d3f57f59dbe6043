#!/bin/bash
# Uses an unzipped bundle as a user would, in the current folder and on the current X display.
#   steps.sh BUNDLE_FOLDER [wine]
# Any workbook named foreign*.xlsx in the current folder, made on another system, is verified too,
# and each file named sample.* is read: see samples.py.
set -euo pipefail
bundle=$1
wine=${2:-}

program() { timeout 300 $wine "$bundle/$1${wine:+.exe}" "${@:2}" </dev/null; }
window() { # xdotool fails when any window closes during its search, so it is asked again
    for _ in {1..120}; do
        xdotool search --onlyvisible --limit 1 --name "$1" 2>/dev/null && return
        sleep 1
    done
    screenshot failure
    echo "No window named $1 appeared." >&2
    return 1
}
press() { xdotool windowfocus --sync "$1"; sleep 1; xdotool key "$2"; }
screenshot() { xwd -root -silent -out "$1.xwd"; }

program medactuary self-test --out self-test.txt >/dev/null
head -n 2 self-test.txt
for method in experience credibility premium severity solvency equalisation scr; do
    program medactuary run "$method" --example --recommended --out command.xlsx >"$method.txt"
done
for sample in sample.*; do
    program medactuary run credibility "$sample" >"read-$sample.txt"
done
program medactuary template solvency template.xlsx
program medactuary-desktop command.xlsx --pdf command.pdf --word command.docx

program medactuary-desktop &
main=$(window '^Untitled')
screenshot start
press "$main" ctrl+2 # Credibility has no member rows for the save to ask about
press "$main" ctrl+e
window '^Untitled\*' >/dev/null
sleep 8
screenshot example
press "$main" ctrl+s
dialog=$(window '^Save')
press "$dialog" ctrl+a
xdotool type "${wine:+Z:}$(if [ -n "$wine" ]; then tr / '\\'; else cat; fi <<<"$PWD/window.xlsx")"
xdotool key Return
window '^window.xlsx ' >/dev/null
press "$main" ctrl+q
wait $!

program medactuary-desktop window.xlsx &
main=$(window '^window.xlsx ')
press "$main" alt+3
sleep 3
screenshot reopened
press "$main" ctrl+q
wait $!

shopt -s nullglob
for workbook in command.xlsx window.xlsx foreign*.xlsx; do
    program medactuary verify "$workbook" >"${workbook%.xlsx}-verified.txt"
    echo "$workbook verifies"
done
