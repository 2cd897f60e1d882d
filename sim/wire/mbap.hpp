#pragma once

#include "sim/wire/framing.hpp"

/// The MBAP header of Modbus TCP (TCP 3.1.3), for code that deals with that header as such. Callers check the size.
namespace metersim::mbap {

inline constexpr std::size_t transaction_size = 2;
inline constexpr std::size_t prefix_size = 6;  ///< The transaction id, the protocol id and the length.
inline constexpr std::size_t header_size = 7;  ///< Those and the unit id.

constexpr std::uint16_t transaction(ByteView start) { return word_at(start, 0); }
constexpr std::uint16_t protocol_id(ByteView start) { return word_at(start, 2); }
/// It counts the unit id and the PDU.
constexpr std::uint16_t length(ByteView start) { return word_at(start, 4); }

/// Both wrap round at 16 bits. The header stands at `offset`.
void shift_transaction(Bytes& bytes, std::int64_t by, std::size_t offset = 0);
void shift_length(Bytes& frame, std::int64_t by);

/// The frame size that the length field gives, whatever the protocol id; 0 for an impossible length.
std::size_t declared_size(ByteView start);

/// Whether there is a whole prefix, with protocol id 0 and a possible length.
bool has_modbus_prefix(ByteView start);

/// Whether the bytes, however few, can be the start of a frame and are not yet all of it.
bool may_be_unfinished(ByteView start);

/// Whether both start with the same transaction id and protocol id.
bool same_transaction(ByteView a, ByteView b);

/// Whether the frames are equal after their transaction ids, as a request and its retry are.
bool same_but_for_transaction(ByteView a, ByteView b);

}  // namespace metersim::mbap
