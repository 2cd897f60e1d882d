// metersim inside a master's own tests. This header is all of the installed C++ API; it needs C++17.
//
//   metersim::Simulator simulator({"./acme-1.json@2"});
//   simulator.set("voltage", 231.4);
//   const auto reply = simulator.exchange({0x02, 0x03, 0x00, 0x10, 0x00, 0x02, 0xC5, 0xFD});
#pragma once

#include <chrono>
#include <cstdint>
#include <initializer_list>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#pragma GCC visibility push(default)

namespace metersim {

/// What every call throws for an argument that is wrong. The call has then changed nothing.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// One bus of meters, whose clock moves only in advance(). Its functions may be called from any thread.
class Simulator {
 public:
  /// Each meter is PROFILE[@UNIT[-UNIT]]: a built-in name or a JSON path. `seed` fixes all chance.
  explicit Simulator(const std::vector<std::string>& meters, std::uint64_t seed = 1);
  explicit Simulator(std::initializer_list<std::string> meters, std::uint64_t seed = 1)
      : Simulator(std::vector<std::string>(meters), seed) {}
  Simulator(Simulator&& other) noexcept;
  Simulator& operator=(Simulator&& other) noexcept;
  /// Closes its links.
  ~Simulator();

  /// Sends bytes as on a serial line, and returns all that comes back: nothing for silence. Delays take no real time.
  std::vector<std::uint8_t> exchange(const std::vector<std::uint8_t>& request);
  /// The same for Modbus TCP. After a `disconnect` fault, the next call is on a new connection.
  std::vector<std::uint8_t> exchange_tcp(const std::vector<std::uint8_t>& request);
  /// "CODE: explanation" if the latest request on any link was refused or got no answer; else empty.
  [[nodiscard]] std::string last_reason() const;

  /// Holds "[UNIT:]NAME" at a value in engineering units, until it is released or a master writes it.
  void set(const std::string& name, double value);
  /// The same for text, a date, the label of an enumeration or a formula.
  void set(const std::string& name, const std::string& value);
  void release(const std::string& name);
  /// The number that a master would read, in engineering units. The name must mean one meter.
  [[nodiscard]] double get(const std::string& name) const;

  /// KIND[:KEY=VALUE,...], as for --fault.
  void add_fault(const std::string& fault);
  void clear_faults();

  void advance(std::chrono::duration<double> time);

  // Links are served by a thread of the simulator's own.

  /// Returns the path of a symlink to a new pty. An empty `path` picks one.
  std::string open_pty(const std::string& path = {});
  /// These listen on 127.0.0.1 and return the port; 0 picks a free one.
  std::uint16_t open_tcp(std::uint16_t port = 0);
  std::uint16_t open_rtu_tcp(std::uint16_t port = 0);

 private:
  class __attribute__((visibility("hidden"))) Engine;
  std::unique_ptr<Engine> engine_;
};

}  // namespace metersim

#pragma GCC visibility pop
