#pragma once

#include <cstdint>
#include <string>

namespace metersim::capture {

/// What a captured packet starts with. The numbers are the LINKTYPE_ values that pcap and pcapng files store.
enum class LinkType : std::uint16_t {
  bsd_loopback = 0,
  ethernet = 1,
  linux_raw_ip = 12,  ///< Linux's own number for raw IP, which some programs write into their files.
  raw_ip = 101,
  openbsd_loopback = 108,
  linux_cooked = 113,
  ipv4 = 228,
  ipv6 = 229,
  linux_cooked_2 = 276,
};

/// For a message on a link type that is not read: "802.11", or "number 300".
std::string describe(LinkType type);

}  // namespace metersim::capture
