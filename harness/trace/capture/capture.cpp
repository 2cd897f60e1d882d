#include "harness/trace/capture/capture.hpp"

#include <pcap/pcap.h>

#include <algorithm>

#include "harness/trace/capture/flow_table.hpp"
#include "harness/trace/capture/packet_source.hpp"
#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

using capture::Packet;

/// The packets whose link type is not understood.
struct OtherLink {
  std::uint64_t count = 0;
  std::uint64_t first = 0;
  int type = 0;  ///< Of the first.

  void add(std::uint64_t number, int link_type) {
    if (++count != 1) return;
    first = number;
    type = link_type;
  }
  [[nodiscard]] std::string cause() const {
    return fmt::format("its link type is {}; expected Ethernet, Linux cooked, loopback or raw IP",
                       ::pcap_datalink_val_to_description_or_dlt(type));
  }
};

OtherLink read_packets(capture::PacketSource& source, const capture::Outlet& outlet) {
  Reading& reading = outlet.reading;
  capture::FlowTable flows(outlet);
  std::uint64_t first_snapped = 0;
  OtherLink other_link;
  while (const auto stored = source.next()) {
    const std::uint64_t number = ++reading.total;
    if (!capture::is_known_link(stored->link_type)) {
      other_link.add(number, stored->link_type);
      continue;
    }
    const std::size_t left_out = stored->size_on_wire - std::min(stored->size_on_wire, stored->bytes.size());
    const Packet packet = capture::dissect(stored->link_type, stored->bytes, left_out);
    if (left_out != 0 && first_snapped == 0) first_snapped = number;
    if (packet.is_fragment) reading.doubt(number, "an IP fragment; fragments are not put together");
    if (packet.kind == Packet::Kind::unreadable) {
      reading.doubt(number, left_out == 0 ? "its headers are damaged" : "the snap length cut its headers short");
    } else if (packet.kind != Packet::Kind::other) {
      flows.add(packet, {number, stored->time});
    }
  }
  flows.finish();
  if (first_snapped != 0 && reading.used == 0)
    reading.doubt(first_snapped, "the snap length cut packets short; capture with -s 0");
  return other_link;
}

}  // namespace

bool is_capture(TraceInput& input) {
  const std::string_view magic = input.peek(4);
  if (magic == "\n\r\r\n") {  // pcapng. A log could start so too, but would lack the byte order mark.
    const std::string_view start = input.peek(12);
    return start.ends_with("\x1A\x2B\x3C\x4D") || start.ends_with("\x4D\x3C\x2B\x1A");
  }
  const std::string reversed(magic.rbegin(), magic.rend());
  constexpr std::array<std::string_view, 3> magics{"\xA1\xB2\xC3\xD4", "\xA1\xB2\x3C\x4D", "\xA1\xB2\xCD\x34"};
  return std::ranges::any_of(magics, [&](std::string_view known) { return known == magic || known == reversed; });
}

void read_capture(TraceInput& input, EventSink& sink, Reading& reading) {
  const bool is_pcapng = input.peek(1) == "\n";
  reading.format = is_pcapng ? "pcapng" : "pcap";
  reading.unit = "packet";
  reading.may_be_an_excerpt = true;
  const auto source = is_pcapng ? capture::open_pcapng(input) : capture::open_pcap(input);
  const OtherLink other_link = read_packets(*source, {sink, reading});
  if (other_link.count != 0) {
    if (other_link.count == reading.total) throw InputError(fmt::format("{}: {}", input.name(), other_link.cause()));
    reading.doubt(other_link.first,
                  fmt::format("{} ({} left out)", other_link.cause(), counted(other_link.count, "packet")));
  }
  if (!source->damage.empty()) reading.last_doubt(reading.total + 1, "cannot read from here on: " + source->damage);
}

}  // namespace metersim
