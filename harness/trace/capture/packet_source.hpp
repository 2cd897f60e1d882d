#pragma once

#include <memory>

#include "harness/trace/capture/link_type.hpp"
#include "harness/trace/input.hpp"
#include "sim/base/bytes.hpp"
#include "sim/base/time.hpp"

namespace metersim::capture {

/// A packet as a file holds it. Its bytes last until the next one is read.
struct StoredPacket {
  LinkType link_type{};
  ByteView bytes;
  std::size_t size_on_wire = 0;
  Duration time{};
};

/// The packets of a capture file, in its order.
class PacketSource {
 public:
  virtual ~PacketSource() = default;
  /// Nothing at the end, or where the file is damaged. Throws an InputError when the input fails.
  virtual std::optional<StoredPacket> next() = 0;

  std::string damage;  ///< Why the packets ended early. Empty if they did not.
};

// Whether the input starts as a file of that format does.
bool is_pcap(TraceInput& input);
bool is_pcapng(TraceInput& input);

// Both throw an InputError for a file that does not start as theirs do.
std::unique_ptr<PacketSource> open_pcap(TraceInput& input);
std::unique_ptr<PacketSource> open_pcapng(TraceInput& input);

}  // namespace metersim::capture
