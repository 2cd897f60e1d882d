# shellcheck shell=bash
# shellcheck disable=SC2034 # The scripts that source this file use its variables.
# Shared by the scripts beside it: installs what is missing, configures and builds. Reports on standard error.

root=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")
build=$root/build
python=/usr/bin/python3 # The one that the distribution's python3-* packages belong to.

# A need is "DEBIAN_PACKAGE KIND NAME...", and is met when any NAME of that kind is found, wherever it came from.
build_needs=(
  "g++ command ${CXX:-c++} g++ clang++"
  "cmake command cmake"
  "ninja-build command ninja make"
  "pkgconf command pkg-config pkgconf"
  "libboost-dev header boost/asio.hpp"
  "nlohmann-json3-dev header nlohmann/json.hpp"
  "libfmt-dev header fmt/core.h"
  "libcli11-dev header CLI/CLI.hpp"
  "libre2-dev header re2/re2.h"
)
unit_test_needs=(
  "doctest-dev header doctest/doctest.h"
  "librapidcheck-dev header rapidcheck.h"
  "libmodbus-dev header modbus/modbus.h"
)

say() { printf 'metersim: %s\n' "$*" >&2; }

# Status 1 is kept for a check that failed.
die() {
  say "$@"
  exit 2
}

has_command() { command -v "$1" >/dev/null; }
has_module() { "$python" -c "import importlib.util as u, sys; sys.exit(not u.find_spec('$1'))" 2>/dev/null; }
has_header() { [[ -e /usr/include/$1 ]] || "${CXX:-c++}" -E -x c++ - <<<"#include <$1>" &>/dev/null; }

missing_packages() {
  local need words name
  for need; do
    read -ra words <<<"$need"
    for name in "${words[@]:2}"; do
      "has_${words[1]}" "$name" && continue 2
    done
    echo "${words[0]}"
  done
}

# Runs a command with its output in build/setup.log, which is shown only if it fails.
quietly() {
  "$@" </dev/null &>"$build/setup.log" && return
  tail -n 40 "$build/setup.log" >&2
  die "this failed: $*"
}

install_missing() {
  local missing as_root=()
  mapfile -t missing < <(missing_packages "$@")
  ((${#missing[@]})) || return 0
  has_command apt-get || die "install your distribution's equivalents of these Debian packages: ${missing[*]}"
  if ((EUID == 0)); then
    say "installing ${missing[*]}"
  else
    has_command sudo || die "packages are missing; as root, run: apt-get install ${missing[*]}"
    say "using sudo to install ${missing[*]}"
    as_root=(sudo)
  fi
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=300)
  # One broken source fails an update, though the packages may come from another.
  "${apt[@]}" update </dev/null &>"$build/setup.log" || say "apt-get update failed; trying with the lists at hand"
  quietly "${apt[@]}" install --yes --no-install-recommends "${missing[@]}"
}

# Configures build/, unless it already has the given NAME=VALUE options.
configure() {
  local cache=$build/CMakeCache.txt option flags=()
  if [[ -f $cache && ! $(sed -n 's/^CMAKE_HOME_DIRECTORY:INTERNAL=//p' "$cache") -ef $root ]]; then
    rm -f "$cache" # The checkout was moved or copied.
  fi
  for option; do
    grep -qsx "${option%%=*}:BOOL=${option#*=}" "$cache" || flags+=("-D$option")
  done
  if [[ ! -f $cache ]]; then
    if has_command ninja; then flags+=(-G Ninja); fi
  elif [[ -f $build/build.ninja || -f $build/Makefile ]] && ((${#flags[@]} == 0)); then
    return
  fi
  say "configuring"
  quietly cmake -S "$root" -B "$build" "${flags[@]}"
}

configure_with_tests() {
  local strict=()
  if [[ ${CI:-} == true ]]; then strict=(METERSIM_STRICT=ON); fi
  configure METERSIM_TESTS=ON "${strict[@]}"
}

# Reads a build's output; says how far it is when compiling starts, and then every ten seconds.
show_progress() {
  local line next=0 compiling='^\[ *([0-9/%]+)\] Building'
  while IFS= read -r line; do
    if [[ $line =~ $compiling ]] && ((SECONDS >= next)); then
      say "building (${BASH_REMATCH[1]})"
      next=$((SECONDS + 10))
    fi
  done
}

compile() {
  local jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)} log=$build/build.log
  cmake --build "$build" --parallel "$jobs" --target "$@" </dev/null 2>&1 | tee "$log" | show_progress && return
  tail -n 40 "$log" >&2
  die "the build failed; all its output is in $log"
}

# Runs a command while no other script is setting up this checkout.
exclusively() {
  if ! mkdir -p "$build" || [[ ! -w $build ]]; then die "cannot write to $build"; fi
  {
    flock --nonblock 9 || {
      say "waiting for another build in $build"
      flock 9
    }
    "$@" 9>&- # A daemon that the build starts, such as a compiler cache, must not inherit the lock.
  } 9>"$build/setup.lock"
}

failed_steps=""

# step NAME COMMAND...: a failure is remembered for `finish`, so that one run shows them all.
step() {
  say "$1"
  "${@:2}" || failed_steps+="${failed_steps:+, }$1"
}

finish() {
  say "${failed_steps:+failed: }${failed_steps:-all passed}"
  [[ -z $failed_steps ]]
}
