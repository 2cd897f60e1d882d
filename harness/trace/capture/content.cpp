#include "harness/trace/capture/content.hpp"

#include "harness/trace/shapes.hpp"
#include "sim/wire/crc.hpp"
#include "sim/wire/frame.hpp"

namespace metersim::capture {
namespace {

std::uint8_t function_of(Protocol protocol, ByteView frame) {
  return low_byte(frame[pdu_offset(protocol)] & ~unsigned{exception_flag});
}

bool has_standard_function(Protocol protocol, ByteView frame) {
  return frame.size() > pdu_offset(protocol) &&
         standard_operation(FunctionCode{function_of(protocol, frame)}) != Operation::unknown;
}

bool has_mbap_header(ByteView bytes) {
  return bytes.size() > mbap_size && word_at(bytes, 2) == 0 && word_at(bytes, 4) >= 2 &&
         word_at(bytes, 4) <= max_pdu_size + 1 && function_of(Protocol::tcp, bytes) != 0;
}

Shape frame_from(Side sender, ByteView bytes, Protocol likely) {
  return sender == Side::master ? request_at(bytes, likely, nullptr) : reply_at(bytes, likely, nullptr);
}

/// Sixteen bits of CRC or of length turn up by chance in a large capture, so the frame must also end in the right
/// place.
Shape convincing_frame(Side sender, ByteView bytes) {
  const Shape shape = frame_from(sender, bytes, Protocol::tcp);
  if (!shape || shape.protocol == Protocol::dlt645) return shape;
  if (shape.protocol == Protocol::tcp && !has_mbap_header(bytes)) return {};
  if (shape.protocol == Protocol::tcp && has_standard_function(Protocol::tcp, bytes)) return shape;
  const ByteView rest = bytes.subspan(shape.size);
  return rest.empty() || frame_from(sender, rest, shape.protocol) ? shape : Shape{};
}

}  // namespace

std::optional<Content> recognise(ByteView bytes) {
  const Shape request = convincing_frame(Side::master, bytes);
  const Shape reply = convincing_frame(Side::device, bytes);
  if (request && reply) return Content{request.protocol, Side::unmarked};
  if (request) return Content{request.protocol, Side::master};
  if (reply) return Content{reply.protocol, Side::device};
  return std::nullopt;
}

bool is_vendor_exchange(ByteView request, ByteView reply) {
  return is_sound(Protocol::rtu, request) && is_sound(Protocol::rtu, reply) && request[0] == reply[0] &&
         request[1] == function_of(Protocol::rtu, reply);
}

std::optional<Protocol> resembles_request(ByteView bytes) {
  for (const Protocol protocol : {Protocol::rtu, Protocol::tcp}) {
    if (has_standard_function(protocol, bytes) && intended_request_size(protocol, bytes, nullptr) == bytes.size())
      return protocol;
  }
  if (has_mbap_header(bytes)) return Protocol::tcp;
  return crc_ok(bytes) ? std::optional(Protocol::rtu) : std::nullopt;
}

std::optional<std::size_t> find_frame(ByteView bytes, Protocol protocol, Side sender) {
  // A damaged or unfinished frame counts only at the very start, where a segment began.
  const auto intended_size = sender == Side::master ? intended_request_size : intended_reply_size;
  const bool tcp = protocol == Protocol::tcp;
  if (tcp ? has_mbap_header(bytes) && has_standard_function(protocol, bytes)
          : intended_size(protocol, bytes, nullptr) == bytes.size() && sender == Side::master) {
    return 0;
  }
  if (whole_frame(bytes, protocol) && (!tcp || has_mbap_header(bytes))) return 0;
  for (std::size_t offset = 0; offset < bytes.size(); ++offset) {
    const ByteView rest = bytes.subspan(offset);
    const Shape shape = frame_from(sender, rest, protocol);
    if (!shape || (shape.protocol == Protocol::tcp) != tcp) continue;
    if (!tcp || has_standard_function(protocol, rest) || convincing_frame(sender, rest)) return offset;
  }
  return std::nullopt;
}

}  // namespace metersim::capture
