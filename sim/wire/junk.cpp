#include "sim/wire/junk.hpp"

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"
#include "sim/wire/mbap.hpp"

namespace metersim {
namespace {

/// The framing in which the bytes are valid, or else the one whose marks they have. Null if there is none.
const Framing* recognise_framing(Carrier carrier, ByteView bytes) {
  if (default_framing(carrier).is_valid(bytes)) return &default_framing(carrier);
  for (const Framing* framing : all_framings()) {
    if (framing->is_valid(bytes)) return framing;
  }
  return framing_by_marks(bytes);
}

bool has_foreign_protocol_id(ByteView bytes) {
  return bytes.size() > mbap::header_size && mbap::protocol_id(bytes) != 0 &&
         mbap::declared_size(bytes) == bytes.size();
}

std::string explain_carrier(const Framing& framing) {
  const std::string_view advice = framing.is_serial() ? "this port carries Modbus TCP; use an --rtu-tcp port"
                                                      : "this link carries serial bytes; use a --tcp port";
  return fmt::format("this is {} frame, and {}", framing.title, advice);
}

}  // namespace

Junk::Junk(Carrier carrier, ByteView bytes, const Dialects& dialects) : framing(recognise_framing(carrier, bytes)) {
  if (framing == nullptr) framing = &default_framing(carrier);
  intended_size = framing->size(bytes, Direction::request, dialects);
  // One byte may be anything, and most likely is a glitch on the line.
  const bool is_stray_byte = carrier == Carrier::serial && bytes.size() < 2;
  const Check check = framing->check(bytes);
  if (framing->carrier != carrier) {
    kind = Kind::other_carrier;
  } else if (check == Check::valid) {
    kind = Kind::reply;
  } else if (carrier == Carrier::mbap && has_foreign_protocol_id(bytes)) {
    kind = Kind::other_protocol;
  } else if (intended_size > bytes.size() && !is_stray_byte) {
    kind = Kind::cut_frame;
  } else if (intended_size == bytes.size()) {
    kind = check == Check::wrong_value ? Kind::wrong_check_value : Kind::malformed_frame;
  }
}

std::string Junk::explain(ByteView bytes) const {
  switch (kind) {
    case Kind::malformed_frame:
    case Kind::wrong_check_value:
    case Kind::other_protocol: return framing->explain_check(bytes);
    case Kind::other_carrier: return explain_carrier(*framing);
    case Kind::reply:
      return fmt::format("a reply from unit {}, not a request", byte_of(framing->unit_of(bytes).value_or(UnitId{})));
    case Kind::cut_frame: {
      const std::string_view missing = framing->missing_part(intended_size - bytes.size());
      return fmt::format("the frame stopped after {} of {} bytes{}", bytes.size(), intended_size,
                         missing.empty() ? "" : fmt::format("; was the {} left out?", missing));
    }
    case Kind::unknown: break;
  }
  return fmt::format("{} that did not form a request", counted(bytes.size(), "byte"));
}

}  // namespace metersim
