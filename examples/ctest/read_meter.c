// A small libmodbus master: prints the phase voltages of an OHR-D23, and stops at the first error.
#include <errno.h>
#include <modbus.h>
#include <stdio.h>
#include <stdlib.h>

static int print_voltages(modbus_t* bus) {
  for (int phase = 0; phase < 3; ++phase) {
    uint16_t words[2];
    if (modbus_read_registers(bus, 0x0100 + 2 * phase, 2, words) != 2) return -1;
    printf("voltage_%c %.2f\n", 'a' + phase, (int32_t)((uint32_t)words[0] << 16 | words[1]) / 100.0);
  }
  return 0;
}

int main(int argc, char** argv) {
  if (argc != 3) {
    fputs("usage: read_meter HOST PORT\n", stderr);
    return 2;
  }
  modbus_t* bus = modbus_new_tcp(argv[1], atoi(argv[2]));
  // It asks unit 255, the server itself. Behind a gateway, libmodbus would take another unit's reply for its own.
  const int failed = bus == NULL || modbus_connect(bus) != 0 || print_voltages(bus) != 0;
  if (failed) fprintf(stderr, "read_meter: %s\n", modbus_strerror(errno));
  modbus_close(bus);
  modbus_free(bus);
  return failed;
}
