#pragma once

#include <memory>

#include "sim/base/files.hpp"
#include "sim/link/tty.hpp"
#include "sim/wire/line.hpp"
#include "sim/wire/link_kind.hpp"

namespace metersim {

/// An existing serial device, locked against other programs and set up. It is left as it was found, also when a signal
/// that the program does not handle ends it.
class SerialDevice {
 public:
  /// Throws an InputError, which may be a DeviceRefused.
  SerialDevice(const LinkSpec& spec, const LineSettings& line);
  SerialDevice(const SerialDevice&) = delete;
  SerialDevice& operator=(const SerialDevice&) = delete;
  ~SerialDevice();

  /// Another descriptor, for a stream to own. The lock lasts until that is closed too. Throws an InputError.
  [[nodiscard]] Fd share() const;
  [[nodiscard]] const LineSettings& line() const { return line_; }
  /// Acts after what has yet to be sent. Throws an InputError, which may be a DeviceRefused.
  void set_line(const LineSettings& line);

 private:
  class Original;

  void lock() const;
  void enable_rs485();

  std::string path_;
  Fd fd_;
  std::unique_ptr<Original> original_;
  LineSettings line_;
};

}  // namespace metersim
