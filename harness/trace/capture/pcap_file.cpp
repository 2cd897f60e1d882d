#include <pcap/pcap.h>
#include <stdio_ext.h>

#include <algorithm>
#include <exception>

#include "harness/trace/capture/packet_source.hpp"
#include "sim/base/error.hpp"
#include "sim/base/format.hpp"

namespace metersim::capture {
namespace {

/// libpcap reading from a TraceInput, which may be a pipe and has been peeked at.
class PcapFile final : public PacketSource {
 public:
  explicit PcapFile(TraceInput& input) : input_(input) {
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
  PcapFile(const PcapFile&) = delete;
  PcapFile& operator=(const PcapFile&) = delete;

  std::optional<StoredPacket> next() override {
    pcap_pkthdr* header = nullptr;
    const std::uint8_t* bytes = nullptr;
    const int status = ::pcap_next_ex(pcap_.get(), &header, &bytes);
    rethrow_failure();
    if (status == PCAP_ERROR) damage = ::pcap_geterr(pcap_.get());
    if (status != 1) return std::nullopt;
    const std::chrono::seconds second(std::clamp<std::int64_t>(header->ts.tv_sec, -latest_second, latest_second));
    return StoredPacket{
        ::pcap_datalink(pcap_.get()), {bytes, header->caplen}, header->len, second + Duration(header->ts.tv_usec)};
  }

 private:
  /// An exception cannot pass through libpcap, so it waits here.
  void rethrow_failure() const {
    if (failure_) std::rethrow_exception(failure_);
  }

  static ssize_t read(void* cookie, char* out, std::size_t size) {
    auto& self = *static_cast<PcapFile*>(cookie);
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

}  // namespace

std::unique_ptr<PacketSource> open_pcap(TraceInput& input) { return std::make_unique<PcapFile>(input); }

}  // namespace metersim::capture
