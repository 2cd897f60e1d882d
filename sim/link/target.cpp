#include "sim/link/target.hpp"

#include <utility>

#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"
#include "sim/link/socket.hpp"

namespace metersim {
namespace {

class Collector final : public Session {
 public:
  explicit Collector(Bytes& arrived) : arrived_(arrived) {}
  void receive(ByteView bytes, Instant /*now*/) override { append(arrived_, bytes); }

 private:
  Bytes& arrived_;
};

}  // namespace

std::string target_forms() {
  std::vector<std::string> forms;
  for (const LinkType& type : link_types) {
    if (type.is_socket()) forms.push_back(fmt::format("{}://HOST:PORT", type.name));
  }
  return join(forms, ", ") + " or a serial device's path";
}

LinkSpec parse_target(std::string_view text) {
  constexpr std::string_view separator = "://";
  const std::size_t end = text.find(separator);
  const bool looks_like_endpoint = text.find(':') != std::string_view::npos && text.find('/') == std::string_view::npos;
  if (end == std::string_view::npos && !looks_like_endpoint) return {LinkKind::serial, std::string(text)};
  for (const LinkType& type : link_types) {
    if (type.is_socket() && text.substr(0, end) == type.name)
      return {type.kind, to_text(parse_endpoint(text.substr(end + separator.size())))};
  }
  throw InputError(fmt::format("\"{}\" is not {}", text, target_forms()));
}

Fd open_target(const LinkSpec& target, const LineSettings& line, std::optional<SerialDevice>& device) {
  if (!type_of(target.kind).is_socket()) return device.emplace(target, line).share();
  return connect_to(parse_endpoint(target.address), std::chrono::seconds(5), type_of(target.kind).transport);
}

Client::Client(Loop& loop, const LinkSpec& target, const LineSettings& line)
    : loop_(loop),
      stream_(loop, open_target(target, line, device_), target.kind, *this, {.closed = [this] { on_closed(); }}) {}

void Client::on_closed() {
  peer_ = nullptr;
  device_.reset();
}

std::unique_ptr<Session> Client::open(const Connection& /*connection*/, Peer& peer) {
  peer_ = &peer;
  return std::make_unique<Collector>(arrived_);
}

void Client::write(ByteView bytes) {
  if (peer_ != nullptr) peer_->send(bytes);
}

Bytes Client::read(const std::function<bool(ByteView)>& complete, Duration timeout) {
  loop_.run_until([&] { return is_closed() || complete(arrived_); }, timeout);
  return std::exchange(arrived_, {});
}

}  // namespace metersim
