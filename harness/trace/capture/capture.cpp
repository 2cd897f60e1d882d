#include "harness/trace/capture/capture.hpp"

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
  capture::LinkType type{};  ///< Of the first.

  void add(std::uint64_t number, capture::LinkType link_type) {
    if (++count != 1) return;
    first = number;
    type = link_type;
  }
  [[nodiscard]] std::string cause() const {
    return fmt::format("its link type is {}; expected Ethernet, Linux cooked, loopback or raw IP", describe(type));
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

bool is_capture(TraceInput& input) { return capture::is_pcap(input) || capture::is_pcapng(input); }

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
