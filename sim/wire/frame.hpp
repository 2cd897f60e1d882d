#pragma once

#include "sim/base/bytes.hpp"
#include "sim/wire/types.hpp"

namespace metersim {

inline constexpr std::size_t mbap_size = 7;  // TCP 3.1.3: transaction, protocol, length, unit.

/// A Modbus frame without its wrapping. It points into the frame.
struct Message {
  UnitId unit{};
  ByteView pdu;
  std::uint16_t transaction = 0;  ///< Modbus TCP only.
};

/// Where the PDU starts in an RTU or Modbus TCP frame.
constexpr std::size_t pdu_offset(Protocol protocol) { return protocol == Protocol::tcp ? mbap_size : 1; }

/// Takes an RTU or Modbus TCP frame apart without checking its CRC or length field. Nothing if it has no function code.
std::optional<Message> unwrap(Protocol protocol, ByteView frame);

/// Appends `message` as an RTU or Modbus TCP frame.
void append_frame(Bytes& out, Protocol protocol, const Message& message);

/// Whether `frame` is one whole frame whose CRC, length field or checksum is right.
bool is_sound(Protocol protocol, ByteView frame);

}  // namespace metersim
