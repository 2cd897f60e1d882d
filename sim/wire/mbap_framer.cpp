#include "sim/wire/mbap_framer.hpp"

#include "sim/wire/frame.hpp"

namespace metersim {
namespace {

constexpr std::size_t length_end = mbap_size - 1;  // The length counts the unit id and the PDU (TCP 3.1.3).

/// The frame size that a header declares, or 0 for an impossible one.
std::size_t declared_size(ByteView header) {
  const std::size_t length = word_at(header, 4);
  return length >= 2 && length <= max_pdu_size + 1 ? length_end + length : 0;
}

bool is_modbus_header(ByteView header) { return word_at(header, 2) == 0 && declared_size(header) != 0; }

}  // namespace

Piece MbapFramer::next(Silence silence) {
  const ByteView held = buffer_.held();
  if (held.empty()) return {};
  if (held.size() >= length_end) {
    const std::size_t size = declared_size(held);
    const bool modbus = is_modbus_header(held);
    lost_ = !modbus && (lost_ || size == 0);
    if (!lost_ && size <= held.size()) {
      return buffer_.take(modbus ? Piece::Kind::frame : Piece::Kind::junk, Protocol::tcp, size);
    }
    // A foreign header that stalls is more likely junk than the start of another protocol's frame.
    lost_ = lost_ || (!modbus && silence != Silence::none);
  }
  std::size_t junk = silence == Silence::final ? held.size() : 0;
  if (lost_) {
    std::size_t start = 0;
    while (start + length_end <= held.size() && !is_modbus_header(held.subspan(start))) ++start;
    const bool found = start + length_end <= held.size();
    if (found || start > max_rtu_size) {
      junk = start;
    } else if (silence != Silence::none && start > 0) {
      junk = held.size();
    }
  }
  if (junk == held.size()) lost_ = false;
  return junk == 0 ? Piece{} : buffer_.take(Piece::Kind::junk, Protocol::tcp, junk);
}

}  // namespace metersim
