#pragma once

#include <functional>

#include "sim/base/random.hpp"
#include "sim/fault/parameters.hpp"
#include "sim/wire/chunk.hpp"
#include "sim/wire/dlt645.hpp"
#include "sim/wire/request.hpp"

namespace metersim {

/// One reply on its way to the master, for faults to work on.
struct Shot {
  Protocol protocol = Protocol::rtu;
  ByteView request;
  Operation operation = Operation::unknown;  ///< Of a Modbus request.
  /// Starts as one chunk with the reply, or none for silence. Faults that edit the frame run before those that add
  /// chunks.
  Delivery delivery;
  Delivery held;           ///< What waits for the next request.
  bool cut_short = false;  ///< The reply was truncated.

  [[nodiscard]] bool has_reply() const { return !delivery.chunks.empty() && !delivery.chunks.front().bytes.empty(); }
  /// Only if has_reply().
  [[nodiscard]] Bytes& frame() { return delivery.chunks.front().bytes; }

  // These change a sound reply of that protocol and keep it sound. They return false when there is none.
  bool edit_modbus(const std::function<void(UnitId& unit, Bytes& pdu)>& edit);
  bool edit_dlt645(const std::function<void(dlt645::Frame& frame)>& edit);
};

/// Spoils a shot. Returns whether it changed anything.
using Action = std::function<bool(Shot& shot, Random& random)>;

/// The links on which a fault means something.
enum class Reach : std::uint8_t { all, serial_frames, modbus_tcp, sockets };

struct FaultKind {
  std::string_view name;
  std::string_view summary;
  std::string_view keys;  ///< Its own keys with their defaults, as they would be typed.
  Action (*make)(Parameters& parameters) = nullptr;
  Reach reach = Reach::all;
  bool replaces_request = false;  ///< The meter never sees the request.
};

/// In the order in which they act on one reply.
std::span<const FaultKind* const> fault_kinds();

/// Each is defined in the file of its name.
namespace faults {
extern const FaultKind exception, wrong_count, wrong_function, wrong_unit, wrong_transaction, corrupt, bad_length,
    bad_crc, drop_bytes, truncate, split, duplicate, noise, delay, silence, late, disconnect, echo;
}

}  // namespace metersim
