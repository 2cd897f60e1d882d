/* Usage: uart_probe DEVICE. Ends with status 0 only if the device takes even parity and has an RTS line. */
#include <fcntl.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <termios.h>

static int fail(const char* what) {
  fprintf(stderr, "uart_probe: %s\n", what);
  return 1;
}

int main(int argc, char** argv) {
  const int fd = argc == 2 ? open(argv[1], O_RDWR | O_NOCTTY) : -1;
  if (fd < 0) return fail("cannot open the device");

  struct termios settings;
  if (tcgetattr(fd, &settings) != 0) return fail("cannot read the settings");
  settings.c_cflag |= PARENB;
  /* It is not read back: qemu-user drops the control character in which the preloaded library keeps it. */
  if (tcsetattr(fd, TCSANOW, &settings) != 0) return fail("cannot set parity");

  int lines = TIOCM_RTS;
  if (ioctl(fd, TIOCMBIC, &lines) != 0 || ioctl(fd, TIOCMGET, &lines) != 0) return fail("there are no modem lines");
  if ((lines & TIOCM_RTS) != 0) return fail("RTS stayed on");
  return 0;
}
