// Uses each part of metersim's C++ API, with libmodbus as the master.

#include <modbus/modbus.h>

#include <array>
#include <cstdio>
#include <metersim/metersim.hpp>

namespace {

using Bytes = std::vector<std::uint8_t>;

int failures = 0;

void check(const char* what, bool holds) {
  std::printf("%s %s\n", holds ? "ok  " : "FAIL", what);
  failures += holds ? 0 : 1;
}

/// Phase A's voltage in hundredths of a volt, or -1. It closes `master`.
int read_voltage(modbus_t* master) {
  std::array<std::uint16_t, 2> words{};
  modbus_set_slave(master, 1);
  modbus_set_response_timeout(master, 10, 0);
  const bool read = modbus_connect(master) == 0 && modbus_read_registers(master, 0x0100, 2, words.data()) == 2;
  modbus_close(master);
  modbus_free(master);
  return read ? words[0] << 16 | words[1] : -1;
}

bool refuses_a_wrong_name(metersim::Simulator& simulator) {
  try {
    simulator.set("voltag_a", 1);
  } catch (const metersim::Error& error) {
    return std::string(error.what()).find("did you mean \"voltage_a\"") != std::string::npos;
  }
  return false;
}

}  // namespace

int main() {
  metersim::Simulator simulator({"ohr-d23", "dw8@2"});
  const Bytes request{0x01, 0x03, 0x01, 0x00, 0x00, 0x02, 0xC5, 0xF7};

  simulator.set("voltage_a", 231.4);
  check("exchanges bytes", simulator.exchange(request) == Bytes{0x01, 0x03, 0x04, 0x00, 0x00, 0x5A, 0x64, 0xC1, 0x78});
  check("exchanges Modbus TCP",
        simulator.exchange_tcp({0, 7, 0, 0, 0, 6, 1, 3, 1, 1, 0, 2}) == Bytes{0, 7, 0, 0, 0, 3, 1, 0x83, 2});
  check("says why it refused", simulator.last_reason().rfind("half_read: ", 0) == 0);

  simulator.add_fault("silence");
  check("misbehaves", simulator.exchange(request).empty());
  simulator.clear_faults();

  simulator.set("2:active_power", "1 + 1");
  simulator.advance(std::chrono::hours(3));
  check("counts energy", simulator.get("2:energy_active_import") == 1234.5 + 6);

  check("serves TCP", read_voltage(modbus_new_tcp("127.0.0.1", simulator.open_tcp())) == 23140);
  simulator.release("voltage_a");
  check("serves a pty", read_voltage(modbus_new_rtu(simulator.open_pty().c_str(), 9600, 'N', 8, 1)) == 23000);
  check("opens RTU over TCP", simulator.open_rtu_tcp() != 0);
  check("refuses a wrong name", refuses_a_wrong_name(simulator));
  return failures == 0 ? 0 : 1;
}
