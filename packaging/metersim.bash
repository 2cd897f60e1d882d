# shellcheck shell=bash
# Bash completion for metersim. The program knows its commands, flags and their values; where it offers none, bash
# offers file names.

_metersim() {
  local program=${1/#\~/$HOME} prefix=$2
  mapfile -t COMPREPLY < <("$program" __complete "$prefix" "${COMP_WORDS[@]:1:COMP_CWORD-1}" 2>/dev/null)
}

complete -o default -F _metersim metersim
