// The classic pcap format: a file header, then a header before each packet. It is read here and not by libpcap, which
// brings D-Bus and systemd with it even when it is linked statically.

#include <algorithm>
#include <array>

#include "harness/trace/capture/packet_source.hpp"
#include "harness/trace/capture/record_reader.hpp"
#include "sim/base/error.hpp"
#include "sim/base/format.hpp"

namespace metersim::capture {
namespace {

struct Variant {
  std::string_view magic;  ///< As a big-endian file has it.
  std::uint32_t ticks_a_microsecond = 1;
  std::size_t packet_header_size = 16;
};

constexpr std::array<Variant, 3> variants{{{.magic = "\xA1\xB2\xC3\xD4"},
                                           {.magic = "\xA1\xB2\x3C\x4D", .ticks_a_microsecond = 1000},
                                           {.magic = "\xA1\xB2\xCD\x34", .packet_header_size = 24}}};

const Variant* variant_of(TraceInput& input) {
  const std::string_view magic = input.peek(4);
  const std::string reversed(magic.rbegin(), magic.rend());
  const auto* found = std::ranges::find_if(
      variants, [&](const Variant& variant) { return variant.magic == magic || variant.magic == reversed; });
  return found == variants.end() ? nullptr : found;
}

class PcapFile final : public PacketSource {
 public:
  explicit PcapFile(TraceInput& input) : input_(input), records_(input), variant_(variant_of(input)) {
    constexpr std::size_t file_header_size = 24;
    const auto refuse = [&](std::string_view cause) {
      return InputError(fmt::format("{}: cannot be read as pcap or pcapng: {}", input.name(), cause));
    };
    if (variant_ == nullptr) throw refuse("it does not start as a capture file does");
    records_.is_big_endian = input.peek(4) == variant_->magic;
    if (!records_.read(file_header_size)) throw refuse("truncated: the file ends inside its header");
    const std::uint32_t version = records_.number_at(4, 2);
    if (version != 2) throw refuse(fmt::format("its version is {}, and only 2 is known", version));
    // The field's upper half tells of a checksum after each frame, which IP's own length leaves out.
    link_type_ = static_cast<LinkType>(records_.number_at(20, 4) & 0xFFFF);
  }

  std::optional<StoredPacket> next() override {
    constexpr std::size_t largest_packet = 262144;  // Capture programs store no more.
    if (input_.peek(1).empty()) return std::nullopt;
    if (!records_.read(variant_->packet_header_size)) return fail("truncated: the file ends inside a packet's header");
    const std::chrono::seconds second(records_.number_at(0, 4));
    const Duration fraction(records_.number_at(4, 4) / variant_->ticks_a_microsecond);
    const std::size_t size = records_.number_at(8, 4);
    const std::size_t size_on_wire = records_.number_at(12, 4);
    if (size > largest_packet) return fail("a packet has an impossible size");
    if (!records_.read(size)) return fail("truncated: the file ends inside a packet");
    return StoredPacket{link_type_, records_.piece(), size_on_wire, second + fraction};
  }

 private:
  std::nullopt_t fail(std::string_view cause) {
    damage = cause;
    return std::nullopt;
  }

  TraceInput& input_;
  RecordReader records_;
  const Variant* variant_;
  LinkType link_type_{};
};

}  // namespace

bool is_pcap(TraceInput& input) { return variant_of(input) != nullptr; }

std::unique_ptr<PacketSource> open_pcap(TraceInput& input) { return std::make_unique<PcapFile>(input); }

}  // namespace metersim::capture
