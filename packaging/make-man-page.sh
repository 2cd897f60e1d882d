#!/bin/sh
# Usage: make-man-page.sh PROGRAM OUTPUT
# Writes the manual page from the program's own help, so that the two cannot disagree.
set -eu
program=$1

escaped() { sed -e 's/\\/\\e/g' -e 's/-/\\-/g' -e "s/^[.']/\\\\\&&/"; }

# describe [COMMAND...]: its section, then those of its subcommands.
describe() {
  if [ $# -gt 0 ]; then
    printf '.SS "metersim %s"\n' "$*"
    "$program" "$@" --help | escaped | awk '
      /^Examples?:$/ { print $0 "\n.br"; next }
      /^[A-Z][a-z ]+:$/ { list = $0; if (list !~ /^(Positionals|Options|Subcommands):/) print ".I " list; next }
      /^$/ { list = ""; print ".PP"; next }
      list == "Subcommands:" || /^  \\-h,/ { next }
      list != "" && /^  [^ ]/ { sub(/^  /, ""); split($0, parts, /  +/); print ".TP\n.B " parts[1]; $0 = parts[2] }
      list != "" { sub(/^ +/, ""); if ($0 != "") print; next }
      { sub(/^Usage: /, ""); print $0 "\n.br" }'
  fi
  "$program" "$@" --help | sed -n '/^Subcommands:/,/^$/s/^  \([a-z][a-z-]*\) .*/\1/p' | while read -r name; do
    describe "$@" "$name"
  done
}

{
  printf '.TH METERSIM 1 "" "%s"\n' "$("$program" --version)"
  cat <<'PAGE'
.SH NAME
metersim \- stand in for Modbus meters, and judge the masters that talk to them
.SH SYNOPSIS
.B metersim
.I COMMAND
.RI [ ARGUMENTS ]
.SH DESCRIPTION
.B metersim
answers Modbus RTU, Modbus TCP and DL/T 645 as a described meter does: it refuses what the meter refuses, and says why.
It injects line faults, reports on a master's conduct, and turns logs and captures into repeatable tests.
The built-in profiles were written from the vendors' manuals and were not checked against hardware.
.SH COMMANDS
PAGE
  describe
  cat <<'PAGE'
.SH EXIT STATUS
0 when all passed, 1 when a check failed, and 2 for bad usage or input.
.B run
returns its command's status when that is not 0, and 124 after a timeout.
.SH ENVIRONMENT
.TP
.BR METERSIM_PTY ", " METERSIM_TCP ", " METERSIM_RTU_TCP ", " METERSIM_CONTROL
Set for the command of
.B run
and
.BR gauntlet .
.B ctl
reads the last.
.TP
.B METERSIM_DIR
A fresh folder for each run of
.BR gauntlet ,
with \-\-output or \-\-probe.
.TP
.B METERSIM_TOKEN
The token of the control API.
.TP
.B NO_COLOR
Turns colour off.
.SH FILES
.TP
.I share/metersim
Copies of the built-in profiles and suites, and the profiles' JSON Schema.
.TP
.I share/doc/metersim
The full manual and examples.
.SH SEE ALSO
.BR mbpoll (1),
.BR socat (1)
PAGE
} >"$2"
