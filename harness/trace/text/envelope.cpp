#include "harness/trace/text/envelope.hpp"

#include <numeric>

#include "harness/trace/capture/packet.hpp"
#include "harness/trace/frame_search.hpp"

namespace metersim::logs {
namespace {

void keep_only(Passage& passage, ByteView content) {
  const auto start = static_cast<std::size_t>(content.empty() ? 0 : content.data() - passage.bytes.data());
  passage.shift_origins(start);
  passage.bytes = copy_of(content);
}

/// A dump does not name its link type. So the IP header's length must fit, but for Ethernet's padding or a cut.
std::optional<capture::Packet> as_packet(ByteView bytes) {
  constexpr std::size_t shortest = 28;
  constexpr std::size_t most_cut_off = 1500;
  if (bytes.size() < shortest) return std::nullopt;
  using capture::LinkType;
  for (const LinkType link_type : {LinkType::raw_ip, LinkType::ethernet, LinkType::linux_cooked,
                                   LinkType::linux_cooked_2, LinkType::bsd_loopback}) {
    const bool has_no_ether_type = link_type == LinkType::raw_ip || link_type == LinkType::bsd_loopback;
    const ByteView ip = bytes.subspan(link_type == LinkType::bsd_loopback ? 4 : 0);
    if (has_no_ether_type && ip[0] != 0x45 && ip[0] != 0x60) continue;
    const capture::Packet packet = capture::dissect(link_type, bytes, most_cut_off);
    const bool has_ports = packet.kind == capture::Packet::Kind::tcp || packet.kind == capture::Packet::Kind::udp;
    if (has_ports && packet.snapped < most_cut_off) return packet;
  }
  return std::nullopt;
}

bool unwrap_packet(Passage& passage) {
  const auto packet = as_packet(passage.bytes);
  if (!packet) return false;
  // A server's port is the lower as a rule. Where it is not, the frames still decide each direction.
  const bool is_from_client = packet->from.port > packet->to.port;
  const capture::Endpoint& client = is_from_client ? packet->from : packet->to;
  const capture::Endpoint& server = is_from_client ? packet->to : packet->from;
  passage.tool.stream = to_text(client) + " > " + to_text(server);
  passage.label = {.marker = is_from_client ? Side::near : Side::far,
                   .logger = passage.tool.stream + (is_from_client ? ">" : "<")};
  passage.voice = Voice::program;
  if (packet->kind == capture::Packet::Kind::tcp) passage.tcp_sequence = packet->sequence;
  passage.is_shortened = passage.is_shortened || packet->snapped != 0;
  if (packet->reset || packet->fin) passage.hangup = packet->reset ? Hangup::reset : Hangup::close;
  keep_only(passage, packet->payload);
  return true;
}

constexpr std::size_t kind_offset = 4;
constexpr std::uint8_t request_kind = 0x45;
constexpr std::uint8_t reply_kind = 0x15;

/// A5, the payload's length with its low byte first, 10, the kind, six bytes of ids, the payload, a sum and 15. The
/// payload is a header and an RTU frame.
std::optional<ByteView> take_solarman_frame(ByteView& bytes) {
  constexpr std::size_t head_size = 11;
  constexpr std::size_t overhead = head_size + 2;
  if (bytes.size() < overhead || bytes[0] != 0xA5) return std::nullopt;
  const std::size_t size = overhead + static_cast<std::size_t>(bytes[1] | bytes[2] << 8);
  if (size > bytes.size() || bytes[size - 1] != 0x15) return std::nullopt;
  const ByteView summed = bytes.subspan(1, size - 3);
  if (low_byte(std::accumulate(summed.begin(), summed.end(), 0U)) != bytes[size - 2]) return std::nullopt;
  const ByteView payload = bytes.subspan(head_size, size - overhead);
  std::size_t header = payload.size();  // Other kinds, such as a heartbeat, carry no frame.
  if (bytes[kind_offset] == request_kind) header = 15;
  if (bytes[kind_offset] == reply_kind) header = 14;
  bytes = bytes.subspan(size);
  return payload.subspan(std::min(header, payload.size()));
}

bool unwrap_solarman(Passage& passage) {
  Bytes content;
  ByteView rest = passage.bytes;
  while (const auto frame = take_solarman_frame(rest)) append(content, *frame);
  if (passage.bytes.empty() || !rest.empty()) return false;
  passage.label.marker = passage.bytes[kind_offset] == request_kind ? Side::near : Side::far;
  passage.origins.resize(1);
  passage.bytes = std::move(content);
  return true;
}

}  // namespace

bool unwrap(Passage& passage) {
  if (frame_span_at(passage.bytes, 0)) return false;
  const bool was_packet = unwrap_packet(passage);
  return unwrap_solarman(passage) || was_packet;
}

}  // namespace metersim::logs
