#!/usr/bin/env bash
# Usage: collectd.sh DEVICE | HOST:PORT
# collectd's modbus plugin on two voltages, with the values on standard output.
set -euo pipefail

if [[ $1 == /* ]]; then
  link="Device \"$1\"
    Baudrate 9600"
else
  link="Address \"${1%:*}\"
    Port \"${1##*:}\""
fi

voltage() {
  cat <<END
  <Data "$1">
    RegisterBase $2
    RegisterType Int32
    Type voltage
    Instance "$1"
    Scale 0.01
  </Data>
END
}

folder=$(mktemp -d)
trap 'rm -r "$folder"' EXIT
cat >"$folder/collectd.conf" <<END
Hostname "meter"
BaseDir "$folder"
Interval 0.25
MaxReadInterval 1
WriteThreads 1
LoadPlugin csv
LoadPlugin modbus
<Plugin csv>
  DataDir "stdout"
</Plugin>
<Plugin modbus>
$(voltage voltage_a 256)
$(voltage voltage_b 258)
  <Host "meter">
    $link
    <Slave 1>
      Collect "voltage_a"
      Collect "voltage_b"
    </Slave>
  </Host>
</Plugin>
END
collectd -f -C "$folder/collectd.conf"
