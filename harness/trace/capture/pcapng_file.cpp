// pcapng is read here and not by libpcap, which stops at a second link type or snap length. Wireshark writes such files
// whenever it captures on several interfaces or merges captures.

#include <pcap/dlt.h>

#include <cmath>

#include "harness/trace/capture/packet_source.hpp"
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

/// Files have numbers of their own for the link types whose DLT_ value differs between systems.
int dlt_of(std::uint32_t stored) {
  constexpr std::uint32_t raw_ip = 101;
  return stored == raw_ip ? DLT_RAW : static_cast<int>(stored);
}

class PcapngFile final : public PacketSource {
 public:
  explicit PcapngFile(TraceInput& input) : input_(input) {
    if (!read_block()) throw InputError(fmt::format("{}: cannot be read as pcap or pcapng: {}", input.name(), damage));
  }

  std::optional<StoredPacket> next() override {
    while (read_block()) {
      switch (type_) {
        case BlockType::section: interfaces_.clear(); break;
        case BlockType::interface: add_interface(); break;
        case BlockType::obsolete_packet: return timed_packet(number_at(0, 2));
        case BlockType::enhanced_packet: return timed_packet(number_at(0, 4));
        case BlockType::simple_packet: return simple_packet();
        default: break;
      }
    }
    return std::nullopt;
  }

 private:
  struct Interface {
    int link_type = 0;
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

  bool read_body(std::size_t size) {
    body_.resize(size);
    for (std::size_t done = 0; done < size;) {
      const std::size_t got = input_.read(reinterpret_cast<char*>(&body_[done]), size - done);
      if (got == 0) return fail("truncated: the file ends inside a block");
      done += got;
    }
    return true;
  }

  bool read_block() {
    const std::string_view start = input_.peek(overhead);
    if (start.empty() || !damage.empty()) return false;
    if (start.starts_with("\n\r\r\n")) is_big_endian_ = start.ends_with("\x1A\x2B\x3C\x4D");
    if (!read_body(head_size)) return false;
    type_ = BlockType{number_at(0, 4)};
    const std::size_t size = number_at(4, 4);
    if (size < overhead || size > largest_block) return fail("a block has an impossible size");
    if (!read_body(size - head_size)) return false;
    if (number_at(size - overhead, 4) != size) return fail("a block ends in another size than it starts with");
    body_.resize(size - overhead);
    return true;
  }

  /// 0 outside the block.
  [[nodiscard]] std::uint32_t number_at(std::size_t offset, std::size_t size) const {
    if (offset + size > body_.size()) return 0;
    std::uint32_t number = 0;
    for (std::size_t i = 0; i < size; ++i) number = number << 8 | body_[offset + (is_big_endian_ ? i : size - 1 - i)];
    return number;
  }

  void add_interface() {
    constexpr std::uint32_t resolution_option = 9;
    Interface added{dlt_of(number_at(0, 2)), number_at(4, 4)};
    // An option is a code, a size and a value that is padded to four bytes.
    for (std::size_t at = 8; at < body_.size(); at += 4 + (number_at(at + 2, 2) + 3) / 4 * 4) {
      if (number_at(at, 2) != resolution_option) continue;
      const std::uint32_t resolution = number_at(at + 4, 1);
      const long double base = (resolution & 0x80) != 0 ? 2 : 10;
      added.ticks_a_second = std::pow(base, resolution & 0x7F);
    }
    if (interfaces_.size() < most_interfaces) interfaces_.push_back(added);
  }

  std::optional<StoredPacket> packet_at(std::size_t interface, std::size_t offset, std::size_t size,
                                        std::size_t size_on_wire) {
    if (interface >= interfaces_.size() || offset + size > body_.size()) {
      fail("a packet is longer than its block, or names no interface");
      return std::nullopt;
    }
    return StoredPacket{interfaces_[interface].link_type, ByteView(body_).subspan(offset, size), size_on_wire, time_};
  }

  std::optional<StoredPacket> timed_packet(std::size_t interface) {
    if (interface < interfaces_.size()) {
      const std::uint64_t ticks = std::uint64_t{number_at(4, 4)} << 32 | number_at(8, 4);
      const long double micros = static_cast<long double>(ticks) / interfaces_[interface].ticks_a_second * 1e6L;
      time_ = Duration(std::llround(std::min(micros, latest_second * 1e6L)));
    }
    return packet_at(interface, 20, number_at(12, 4), number_at(16, 4));
  }

  /// It has no time, and keeps that of the packet before it.
  std::optional<StoredPacket> simple_packet() {
    const std::size_t size_on_wire = number_at(0, 4);
    const std::size_t snap_length = interfaces_.empty() ? 0 : interfaces_.front().snap_length;
    return packet_at(0, 4, snap_length == 0 ? size_on_wire : std::min(size_on_wire, snap_length), size_on_wire);
  }

  TraceInput& input_;
  bool is_big_endian_ = false;
  BlockType type_{};
  Bytes body_;
  std::vector<Interface> interfaces_;
  Duration time_{};
};

}  // namespace

std::unique_ptr<PacketSource> open_pcapng(TraceInput& input) { return std::make_unique<PcapngFile>(input); }

}  // namespace metersim::capture
