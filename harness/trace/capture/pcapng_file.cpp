// The pcapng format: blocks that describe interfaces or hold packets. Each interface has its own link type and snap
// length. Wireshark writes several whenever it captures on several interfaces or merges captures.

#include <cmath>

#include "harness/trace/capture/packet_source.hpp"
#include "harness/trace/capture/record_reader.hpp"
#include "sim/base/error.hpp"
#include "sim/base/format.hpp"

namespace metersim::capture {
namespace {

enum class BlockType : std::uint32_t {
  interface = 1,
  obsolete_packet = 2,
  simple_packet = 3,
  enhanced_packet = 6,
  section = 0x0A0D0D0A,
};

/// So that a damaged time overflows nothing.
constexpr std::int64_t latest_second = std::int64_t{1} << 36;

class PcapngFile final : public PacketSource {
 public:
  explicit PcapngFile(TraceInput& input) : input_(input), body_(input) {
    if (!read_block()) throw InputError(fmt::format("{}: cannot be read as pcap or pcapng: {}", input.name(), damage));
  }

  std::optional<StoredPacket> next() override {
    while (read_block()) {
      switch (type_) {
        case BlockType::section: interfaces_.clear(); break;
        case BlockType::interface: add_interface(); break;
        case BlockType::obsolete_packet: return timed_packet(body_.number_at(0, 2));
        case BlockType::enhanced_packet: return timed_packet(body_.number_at(0, 4));
        case BlockType::simple_packet: return simple_packet();
        default: break;
      }
    }
    return std::nullopt;
  }

 private:
  struct Interface {
    LinkType link_type{};
    std::size_t snap_length = 0;  ///< 0 for none.
    long double ticks_a_second = 1e6;
  };

  static constexpr std::size_t head_size = 8;  // The block's type and size. The size stands again at its end.
  static constexpr std::size_t overhead = head_size + 4;
  static constexpr std::size_t largest_block = std::size_t{16} << 20;
  static constexpr std::size_t most_interfaces = 65536;

  bool fail(std::string_view cause) {
    damage = cause;
    return false;
  }

  bool read_body(std::size_t size) { return body_.read(size) || fail("truncated: the file ends inside a block"); }

  bool read_block() {
    const std::string_view start = input_.peek(overhead);
    if (start.empty() || !damage.empty()) return false;
    if (start.starts_with("\n\r\r\n")) body_.is_big_endian = start.ends_with("\x1A\x2B\x3C\x4D");
    if (!read_body(head_size)) return false;
    type_ = BlockType{body_.number_at(0, 4)};
    const std::size_t size = body_.number_at(4, 4);
    if (size < overhead || size > largest_block) return fail("a block has an impossible size");
    if (!read_body(size - head_size)) return false;
    if (body_.number_at(size - overhead, 4) != size) return fail("a block ends in another size than it starts with");
    body_.shorten(size - overhead);
    return true;
  }

  void add_interface() {
    constexpr std::uint32_t resolution_option = 9;
    Interface added{static_cast<LinkType>(body_.number_at(0, 2)), body_.number_at(4, 4)};
    // An option is a code, a size and a value that is padded to four bytes.
    for (std::size_t at = 8; at < body_.piece().size(); at += 4 + (body_.number_at(at + 2, 2) + 3) / 4 * 4) {
      if (body_.number_at(at, 2) != resolution_option) continue;
      const std::uint32_t resolution = body_.number_at(at + 4, 1);
      const long double base = (resolution & 0x80) != 0 ? 2 : 10;
      added.ticks_a_second = std::pow(base, resolution & 0x7F);
    }
    if (interfaces_.size() < most_interfaces) interfaces_.push_back(added);
  }

  std::optional<StoredPacket> packet_at(std::size_t interface, std::size_t offset, std::size_t size,
                                        std::size_t size_on_wire) {
    const bool is_in_block = std::uint64_t{offset} + size <= body_.piece().size();
    if (interface >= interfaces_.size() || !is_in_block) {
      fail("a packet is longer than its block, or names no interface");
      return std::nullopt;
    }
    return StoredPacket{interfaces_[interface].link_type, body_.piece().subspan(offset, size), size_on_wire, time_};
  }

  std::optional<StoredPacket> timed_packet(std::size_t interface) {
    if (interface < interfaces_.size()) {
      const std::uint64_t ticks = std::uint64_t{body_.number_at(4, 4)} << 32 | body_.number_at(8, 4);
      const long double micros = static_cast<long double>(ticks) / interfaces_[interface].ticks_a_second * 1e6L;
      time_ = Duration(std::llround(std::min(micros, latest_second * 1e6L)));
    }
    return packet_at(interface, 20, body_.number_at(12, 4), body_.number_at(16, 4));
  }

  /// It has no time, and keeps that of the packet before it.
  std::optional<StoredPacket> simple_packet() {
    const std::size_t size_on_wire = body_.number_at(0, 4);
    const std::size_t snap_length = interfaces_.empty() ? 0 : interfaces_.front().snap_length;
    return packet_at(0, 4, snap_length == 0 ? size_on_wire : std::min(size_on_wire, snap_length), size_on_wire);
  }

  TraceInput& input_;
  BlockType type_{};
  RecordReader body_;
  std::vector<Interface> interfaces_;
  Duration time_{};
};

}  // namespace

bool is_pcapng(TraceInput& input) {
  if (input.peek(4) != "\n\r\r\n") return false;
  // A log could start so too, but would lack the byte order mark.
  const std::string_view start = input.peek(12);
  return start.ends_with("\x1A\x2B\x3C\x4D") || start.ends_with("\x4D\x3C\x2B\x1A");
}

std::unique_ptr<PacketSource> open_pcapng(TraceInput& input) { return std::make_unique<PcapngFile>(input); }

}  // namespace metersim::capture
