# shellcheck shell=bash
# Installs packages and builds, for the scripts that source this file. Nothing here reads standard
# input or writes to standard output, which belong to the program.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd -P)
build=$root/build

say() {
  printf 'splinecast: %s\n' "$*" >&2
}

# Prints the packages of the named lists in this folder.
listed_packages() {
  local list
  for list in "$@"; do
    grep -v '^#' "$root/tools/setup/$list.txt"
  done
}

# Prints those of the packages that are not installed. A package may be a pattern.
missing_packages() {
  local installed package name
  installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' "$@" 2>/dev/null | sed -n 's/^installed //p' || true)
  for package in "$@"; do
    for name in $installed; do
      # shellcheck disable=SC2053
      [[ $name == $package ]] && continue 2
    done
    echo "$package"
  done
}

# Prints the newest package that apt knows under a name or pattern.
available_package() {
  local name
  [[ $1 == *'*' ]] || { echo "$1"; return; }
  for name in $(apt-cache pkgnames "${1%%[[*]*}" | sort -rV); do
    # shellcheck disable=SC2053
    if [[ $name == $1 ]]; then
      echo "$name"
      return
    fi
  done
}

# Installs what is missing from the named lists.
install_packages() {
  local wanted missing package names=() elevate=()
  mapfile -t wanted < <(listed_packages "$@")
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    needed_without_apt="There is no apt here. Install your system's equivalents of: ${wanted[*]}"
    return
  fi
  mapfile -t missing < <(missing_packages "${wanted[@]}")
  ((${#missing[@]})) || return 0
  say "installing ${missing[*]}"
  if ((EUID != 0)); then
    command -v sudo >/dev/null || { say "there is no sudo: install them as root, and run this again"; return 1; }
    elevate=(sudo)
  fi
  "${elevate[@]}" apt-get -qq update || say "could not refresh the package lists; trying with the old ones"
  mapfile -t -O "${#missing[@]}" missing < <(listed_packages optional)
  for package in "${missing[@]}"; do
    mapfile -t -O "${#names[@]}" names < <(available_package "$package")
  done
  "${elevate[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get -qq -y --no-install-recommends -o DPkg::Lock::Timeout=300 -o Dpkg::Use-Pty=0 install "${names[@]}"
}

# Runs a step of the build with its output in a log, which is shown if the step fails.
logged() {
  "$@" >>"$build/build.log" 2>&1 && return
  tail -n 40 "$build/build.log" >&2
  say "the build failed; the whole log is $build/build.log"
  [[ -z ${needed_without_apt:-} ]] || say "$needed_without_apt"
  return 1
}

# prepare "LIST..." "TARGET..." [CMAKE_OPTION...]: installs, configures where needed, and builds.
# Several calls at once take turns.
prepare() {
  local lists targets first=()
  read -ra lists <<<"$1"
  read -ra targets <<<"$2"
  shift 2
  mkdir -p "$build"
  {
    if command -v flock >/dev/null; then flock 9; fi
    install_packages "${lists[@]}"
    : >"$build/build.log"
    if [[ ! -f $build/build.ninja && ! -f $build/Makefile ]]; then
      rm -f "$build/CMakeCache.txt"
      first=(-G Ninja -DCMAKE_UNITY_BUILD=ON -DCMAKE_EXPORT_COMPILE_COMMANDS=ON)
    fi
    if ((${#first[@]} + $#)); then
      logged cmake -S "$root" -B "$build" "${first[@]}" "$@"
    fi
    [[ -x $build/bin/splinecast ]] || say "building; the first time takes a few minutes"
    logged cmake --build "$build" --parallel "$(getconf _NPROCESSORS_ONLN)" --target "${targets[@]}"
  } 9>"$build/.lock" </dev/null >&2
}
