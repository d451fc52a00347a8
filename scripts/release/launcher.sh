#!/bin/sh
# The `ftl` that npm installs. The package holds source, and npm may not run install scripts, so the first use builds
# the binary. A shell script, because it starts in a moment and `exec` leaves signals and exit codes to the binary.

script=$(readlink -f -- "$0") || exit
root=${script%/*/*/*}

# package.json is rewritten by every install, which makes a binary from an earlier one stale.
is_current() {
  [ -x "$1" ] && ! [ "$root/package.json" -nt "$1" ]
}

binary=$root/dist/ftl
if ! is_current "$binary" && ! [ -w "$root" ]; then
  case $(uname -s) in
    Darwin) cache=$HOME/Library/Caches ;;
    *) cache=$HOME/.cache ;;
  esac
  binary=${XDG_CACHE_HOME:-$cache}/ftl/installs$root/ftl
fi
is_current "$binary" && exec "$binary" "$@"

# npm puts Bun in this package's node_modules, or in one further up that it shares with others.
find_bun() {
  wanted=$(sed -n 's/^ *"bun": "\(.*\)",\{0,1\}$/\1/p' "$root/package.json")
  dir=$root
  while :; do
    for bun in "$dir"/node_modules/@oven/bun-*/bin/bun "$dir/node_modules/bun/bin/bun.exe"; do
      [ -x "$bun" ] && [ "$("$bun" --version 2>/dev/null </dev/null)" = "$wanted" ] && return
    done
    [ -n "$dir" ] || return 1
    dir=${dir%/*}
  done
}

if ! find_bun; then
  echo "error: ftl is built with Bun $wanted, which npm did not install for this system" >&2
  echo "  install ftl again without --omit=optional, on macOS or on Linux with glibc, x64 or arm64" >&2
  exit 1
fi
[ -t 2 ] && echo "Building ftl for its first use…" >&2
# Stdin and stdout are the command's, and may be an editor's.
(cd "$root" && "$bun" --no-env-file --no-install build.ts --out "$binary") </dev/null >&2 || exit
exec "$binary" "$@"
