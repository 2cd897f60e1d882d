#pragma once

// The C library's termios and the kernel's cannot share a file, so the includer brings one of them.
#ifndef PARENB
#error "include <termios.h> or <asm/termios.h> first"
#endif

#include "preload/mark.hpp"

namespace metersim::preload {

/// A master's settings as a pty can hold them.
template <typename Termios>
Termios to_pty(Termios settings) {
  const auto size = static_cast<int>((settings.c_cflag & CSIZE) / CS6);
  const int parity = (settings.c_cflag & PARENB) != 0 ? uart_mark::parity_bit : 0;
  settings.c_cc[uart_mark::slot] = static_cast<cc_t>(uart_mark::signature | parity | size);
  settings.c_cflag = (settings.c_cflag & ~tcflag_t{PARENB}) | CS8 | CREAD;
  return settings;
}

/// Undoes to_pty().
template <typename Termios>
void from_pty(Termios& settings) {
  const cc_t mark = settings.c_cc[uart_mark::slot];
  if (!uart_mark::is_present(mark)) return;
  settings.c_cc[uart_mark::slot] = 0;
  settings.c_cflag = (settings.c_cflag & ~tcflag_t{CSIZE}) | static_cast<tcflag_t>((mark & uart_mark::size_bits) * CS6);
  if ((mark & uart_mark::parity_bit) != 0) settings.c_cflag |= PARENB;
}

}  // namespace metersim::preload
