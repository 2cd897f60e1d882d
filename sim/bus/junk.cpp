#include "sim/bus/junk.hpp"

#include <fmt/core.h>

#include "sim/base/text.hpp"
#include "sim/wire/crc.hpp"
#include "sim/wire/dlt645.hpp"
#include "sim/wire/frame.hpp"

namespace metersim {
namespace {

bool is_dlt645(ByteView bytes) {
  const ByteView frame = bytes.subspan(dlt645::preamble_size(bytes));
  return frame.size() >= dlt645::control_offset && dlt645::frame_size(frame) != 0;
}

/// The size of the frame that `bytes` set out to be, or 0 if they resemble none.
std::size_t intended_size(Protocol link, ByteView bytes, const Dialects& dialects) {
  if (link == Protocol::tcp) {
    if (bytes.size() < mbap_size - 1) return mbap_size + 1;
    const bool possible = word_at(bytes, 2) == 0 && word_at(bytes, 4) <= max_pdu_size + 1;
    return possible ? mbap_size - 1 + word_at(bytes, 4) : 0;
  }
  if (is_dlt645(bytes)) {
    const std::size_t preamble = dlt645::preamble_size(bytes);
    return preamble + dlt645::frame_size(bytes.subspan(preamble));
  }
  if (bytes.size() < 2) return 0;
  const std::size_t pdu = request_size(bytes.subspan(1), dialects.operation(UnitId{bytes[0]}, FunctionCode{bytes[1]}));
  return pdu == 0 ? 0 : pdu + 3;
}

std::string explain_check_value(ByteView bytes) {
  if (is_dlt645(bytes)) return "the DL/T 645 checksum or end byte is wrong";
  Bytes right = copy_of(bytes.first(bytes.size() - 2));
  append_crc(right);
  const ByteView sent = bytes.last(2);
  const ByteView wanted = ByteView(right).last(2);
  const bool swapped = sent[0] == wanted[1] && sent[1] == wanted[0];
  return fmt::format("the CRC is {} and should be {}{}", to_hex(sent), to_hex(wanted),
                     swapped ? "; its bytes are swapped: the low byte goes first" : "");
}

std::string explain_protocol(Protocol link, ByteView bytes) {
  if (link != Protocol::tcp) return "this is a Modbus TCP frame, and this link carries RTU; use a --tcp port";
  if (crc_ok(bytes)) return "this is an RTU frame, and this port carries Modbus TCP; use an --rtu-tcp port";
  if (is_dlt645(bytes)) return "this is a DL/T 645 frame, and this port carries Modbus TCP; use an --rtu-tcp port";
  return fmt::format("the protocol id is {}, and Modbus is 0", word_at(bytes, 2));
}

}  // namespace

Cause classify_junk(Protocol link, ByteView bytes, const Dialects& dialects) {
  if (link == Protocol::tcp) {
    const bool foreign = bytes.size() > mbap_size && word_at(bytes, 4) == bytes.size() - (mbap_size - 1);
    if (foreign || crc_ok(bytes) || is_dlt645(bytes)) return Cause::wrong_protocol;
  } else {
    if (crc_ok(bytes)) return Cause::other_device;
    if (is_sound(Protocol::tcp, bytes)) return Cause::wrong_protocol;
  }
  const std::size_t size = intended_size(link, bytes, dialects);
  if (size > bytes.size()) return Cause::cut_frame;
  return size == bytes.size() && link != Protocol::tcp ? Cause::bad_crc : Cause::junk;
}

std::string explain_junk(Cause cause, Protocol link, ByteView bytes, const Dialects& dialects) {
  switch (cause) {
    case Cause::bad_crc: return explain_check_value(bytes);
    case Cause::wrong_protocol: return explain_protocol(link, bytes);
    case Cause::other_device: return fmt::format("a reply from unit {}, not a request", bytes[0]);
    case Cause::cut_frame: {
      const std::size_t size = intended_size(link, bytes, dialects);
      const bool lacks_crc = link != Protocol::tcp && size == bytes.size() + 2;
      return fmt::format("the frame stopped after {} of {} bytes{}", bytes.size(), size,
                         lacks_crc ? "; was the CRC left out?" : "");
    }
    default: return fmt::format("{} that made no request", counted(bytes.size(), "byte"));
  }
}

}  // namespace metersim
