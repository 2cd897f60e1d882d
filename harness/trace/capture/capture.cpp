#include "harness/trace/capture/capture.hpp"

#include <fmt/core.h>
#include <pcap/pcap.h>
#include <stdio_ext.h>

#include <algorithm>
#include <exception>

#include "harness/trace/capture/flow_table.hpp"
#include "sim/base/error.hpp"

namespace metersim {
namespace {

using capture::Packet;

/// libpcap reading from a TraceInput, which may be a pipe and has been peeked at.
class CaptureFile {
 public:
  explicit CaptureFile(TraceInput& input) : input_(input) {
    FILE* file = ::fopencookie(this, "r", {.read = read});
    if (file == nullptr) throw_system_error(input.name() + ": cannot read");
    std::setvbuf(file, buffer_.data(), _IOFBF, buffer_.size());
    ::__fsetlocking(file, FSETLOCKING_BYCALLER);
    std::array<char, PCAP_ERRBUF_SIZE> error{};
    pcap_.reset(::pcap_fopen_offline(file, error.data()));
    if (pcap_) return;
    std::fclose(file);
    rethrow_failure();
    throw InputError(fmt::format("{}: cannot be read as pcap or pcapng: {}", input.name(), error.data()));
  }
  CaptureFile(const CaptureFile&) = delete;
  CaptureFile& operator=(const CaptureFile&) = delete;

  [[nodiscard]] pcap_t* get() const { return pcap_.get(); }

  /// An exception cannot pass through libpcap, so it waits here.
  void rethrow_failure() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  static ssize_t read(void* cookie, char* out, std::size_t size) {
    auto& self = *static_cast<CaptureFile*>(cookie);
    try {
      return static_cast<ssize_t>(self.input_.read(out, size));
    } catch (...) {
      self.failure_ = std::current_exception();
      return -1;
    }
  }

  TraceInput& input_;
  std::exception_ptr failure_;
  std::vector<char> buffer_ = std::vector<char>(65536);
  std::unique_ptr<pcap_t, void (*)(pcap_t*)> pcap_{nullptr, ::pcap_close};
};

Duration time_of(const timeval& time) {
  constexpr std::int64_t latest = std::int64_t{1} << 36;  // So that a damaged time overflows nothing.
  return std::chrono::seconds(std::clamp<std::int64_t>(time.tv_sec, -latest, latest)) + Duration(time.tv_usec);
}

void read_packets(const CaptureFile& file, const capture::Outlet& outlet) {
  Reading& reading = outlet.reading;
  const int link_type = ::pcap_datalink(file.get());
  capture::FlowTable flows(outlet);
  pcap_pkthdr* header = nullptr;
  const std::uint8_t* bytes = nullptr;
  std::uint64_t first_snapped = 0;
  int status = 0;
  while ((status = ::pcap_next_ex(file.get(), &header, &bytes)) == 1) {
    const std::uint64_t number = ++reading.total;
    const std::size_t left_out = header->len - std::min(header->len, header->caplen);
    const Packet packet = capture::dissect(link_type, {bytes, header->caplen}, left_out);
    if (left_out != 0 && first_snapped == 0) first_snapped = number;
    if (packet.is_fragment) reading.doubt(number, "an IP fragment; fragments are not put together");
    if (packet.kind == Packet::Kind::unreadable) {
      reading.doubt(number, left_out == 0 ? "its headers are damaged" : "the snap length cut its headers short");
    } else if (packet.kind != Packet::Kind::other) {
      flows.add(packet, {number, time_of(header->ts)});
    }
  }
  file.rethrow_failure();
  flows.finish();
  if (first_snapped != 0 && reading.used == 0)
    reading.doubt(first_snapped, "the snap length cut packets short; capture with -s 0");
  if (status == PCAP_ERROR) {
    std::string cause = fmt::format("cannot read from here on: {}", ::pcap_geterr(file.get()));
    reading.doubt(reading.total + 1, cause);
    reading.doubts.back() = {reading.total + 1, std::move(cause)};  // It is shown however many came before.
  }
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

Reading read_capture(TraceInput& input, EventSink& sink) {
  Reading reading{.format = input.peek(1) == "\n" ? "pcapng" : "pcap", .unit = "packet"};
  const CaptureFile file(input);
  if (const int link_type = ::pcap_datalink(file.get()); !capture::is_known_link(link_type)) {
    throw InputError(fmt::format("{}: its link type is {}; expected Ethernet, Linux cooked, loopback or raw IP",
                                 input.name(), ::pcap_datalink_val_to_description_or_dlt(link_type)));
  }
  read_packets(file, {sink, reading});
  return reading;
}

}  // namespace metersim
