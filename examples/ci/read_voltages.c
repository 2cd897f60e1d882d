// The master of docs/ci.md: prints the phase voltages of an OHR-D23 on a serial port.
// It has a bug on purpose, which fix.patch corrects.
#include <modbus/modbus.h>
#include <stdio.h>

static int fail(const char* what) {
  fprintf(stderr, "read_voltages: %s\n", what);
  return 1;
}

int main(int argc, char** argv) {
  if (argc != 2) return fail("give the path of a serial port");
  modbus_t* bus = modbus_new_rtu(argv[1], 9600, 'N', 8, 1);
  if (bus == NULL || modbus_connect(bus) != 0) return fail("cannot open the port");
  modbus_set_slave(bus, 1);
  modbus_set_response_timeout(bus, 2, 0);

  uint16_t words[2] = {0, 0};
  for (int phase = 0; phase < 3; ++phase) {
    modbus_read_registers(bus, 0x0100 + 2 * phase, 2, words);
    printf("voltage_%c %.2f\n", 'a' + phase, MODBUS_GET_INT32_FROM_INT16(words, 0) / 100.0);
  }
  modbus_close(bus);
  modbus_free(bus);
  return 0;
}
