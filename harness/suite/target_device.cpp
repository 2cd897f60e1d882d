#include "harness/suite/device.hpp"
#include "sim/base/error.hpp"
#include "sim/bus/request_stream.hpp"
#include "sim/link/target.hpp"
#include "sim/wire/dlt645.hpp"

namespace metersim {
namespace {

bool is_whole_reply(Protocol protocol, ByteView reply, const Profile* profile) {
  if (reply.size() < 4) return false;
  if (protocol == Protocol::tcp) return reply.size() >= mbap_size && reply.size() >= mbap_size - 1 + word_at(reply, 4);
  if (protocol == Protocol::dlt645) {
    const ByteView body = reply.subspan(dlt645::preamble_size(reply));
    return !body.empty() && body.size() >= dlt645::frame_size(body);
  }
  const std::size_t pdu_size = reply_size(reply.subspan(1), layout_of(profile, FunctionCode{reply[1]}));
  return pdu_size == 0 ? is_sound(protocol, reply) : reply.size() >= pdu_size + 3;
}

class TargetDevice final : public Device {
 public:
  explicit TargetDevice(const TargetSpec& target) : Device(target.link.kind), target_(target) { connect(); }

  [[nodiscard]] bool is_emulated() const override { return false; }
  void begin(std::shared_ptr<Responder> /*responder*/) override { read_until_quiet(); }

 private:
  void connect() { client_ = std::make_unique<Client>(loop_, target_.link, target_.line); }

  /// Whatever comes before the line pauses. A device that never pauses is cut off.
  Bytes read_until_quiet() {
    const Duration pause = std::max(RequestStream::pause, target_.line.frame_gap());
    Bytes all;
    while (all.size() < 2 * max_rtu_size) {
      const Bytes more = client_->read([](ByteView arrived) { return !arrived.empty(); }, pause);
      if (more.empty()) break;
      append(all, more);
    }
    return all;
  }

  Reply transfer(Protocol protocol, ByteView request, const Profile* profile) override {
    try {
      if (client_->is_closed()) connect();
    } catch (const InputError& error) {
      return {.problem = error.what()};
    }
    const auto on_the_line = [&](std::size_t size) {
      return is_socket(link()) ? Duration::zero() : target_.line.character_time() * static_cast<std::int64_t>(size);
    };
    client_->write(request);
    Reply reply{client_->read([&](ByteView arrived) { return is_whole_reply(protocol, arrived, profile); },
                              target_.timeout + on_the_line(request.size()))};
    if (!reply.frame.empty()) {
      append(reply.frame, read_until_quiet());  // Surplus bytes, or the rest of a long reply on a slow line.
    } else if (client_->is_closed()) {
      reply.problem = "the target closed the connection";
    }
    return reply;
  }

  TargetSpec target_;
  Loop loop_;
  std::unique_ptr<Client> client_;
};

}  // namespace

std::unique_ptr<Device> open_target_device(const TargetSpec& target) { return std::make_unique<TargetDevice>(target); }

}  // namespace metersim
