#include <utility>

#include "harness/suite/device.hpp"
#include "harness/suite/echo_check.hpp"
#include "sim/base/error.hpp"
#include "sim/base/terminal.hpp"
#include "sim/link/target.hpp"
#include "sim/session/device_timing.hpp"
#include "sim/session/echo_guard.hpp"
#include "sim/session/request_stream.hpp"

namespace metersim {
namespace {

bool is_whole_reply(const Framing& framing, ByteView reply, const Dialects& dialects) {
  if (framing.measure(reply, Direction::reply, dialects).incomplete) return false;
  // Where nothing gives a reply's length, only its check value can show that all of it has come.
  const bool has_unknown_length = framing.needs_silence && framing.size(reply, Direction::reply, dialects) == 0;
  return !has_unknown_length || framing.is_valid(reply);
}

class TargetDevice final : public Device {
 public:
  explicit TargetDevice(const TargetSpec& target) : Device(target.link.kind), target_(target) {
    if (is_serial_device()) echo_.emplace(target.link.adapter.local_echo);
    connect();
  }

  [[nodiscard]] bool is_emulated() const override { return false; }
  void begin(std::shared_ptr<Responder> /*responder*/) override { read_until_quiet(short_pause()); }

 private:
  void connect() { client_ = std::make_unique<Client>(loop_, target_.link, target_.line); }

  [[nodiscard]] bool is_serial_device() const { return type_of(link()).has_line_settings(); }

  /// Enough to catch bytes that should not be there.
  [[nodiscard]] Duration short_pause() const {
    const Duration gap = target_.line.frame_gap();
    return is_serial_device() ? gap + RequestStream::pause : std::max(gap, RequestStream::pause);
  }

  /// Enough to be sure that the rest of a reply is not on its way.
  [[nodiscard]] Duration long_pause() const { return is_serial_device() ? device_pause(target_.line) : short_pause(); }

  /// Whatever comes before the line pauses. A device that never pauses is cut off.
  Bytes read_until_quiet(Duration pause) {
    Bytes all;
    while (all.size() < 2 * max_frame_size) {
      const Bytes more = client_->read([](ByteView arrived) { return !arrived.empty(); }, pause);
      if (more.empty()) break;
      append(all, more);
    }
    return all;
  }

  Reply transfer(const Framing& framing, ByteView request, const Profile* profile) override {
    try {
      if (client_->is_closed()) connect();
    } catch (const InputError& error) {
      return {.problem = error.what()};
    }
    const ProfileDialect dialect(profile);
    const Bytes test = echo_ ? echo_->test_before(framing, request, profile) : Bytes{};
    if (!test.empty()) ask(framing, test, dialect);
    return ask(framing, request, dialect);
  }

  Reply ask(const Framing& framing, ByteView request, const Dialects& dialects) {
    const Bytes arrived = send_and_collect(framing, request, dialects);
    if (arrived.empty() && client_->is_closed()) {
      return {.problem = type_of(link()).has_datagrams() ? "nothing listens on the target's UDP port"
                                                         : "the target closed the connection"};
    }
    if (!echo_) return {arrived};
    Reply reply = echo_->reply_in(request, arrived, dialects);
    if (echo_->is_wrongly_declared() && !std::exchange(told_of_missing_echo_, true))
      warn(target_.link.address + ": " + std::string(missing_echo_remark));
    return reply;
  }

  Bytes send_and_collect(const Framing& framing, ByteView request, const Dialects& dialects) {
    const auto reply_in = [&](ByteView bytes) { return echo_ ? echo_->after_echo(request, bytes, dialects) : bytes; };
    const Duration on_the_line = is_serial_device() ? target_.line.time_of(request.size()) : Duration::zero();
    const Duration wait = std::max(target_.timeout, echo_ ? echo_->least_wait() : Duration::zero());
    client_->write(request);
    Bytes arrived = client_->read([&](ByteView bytes) { return is_whole_reply(framing, reply_in(bytes), dialects); },
                                  wait + on_the_line);
    if (arrived.empty()) return arrived;
    // Surplus bytes, or the rest of a long reply on a slow line.
    append(arrived, read_until_quiet(framing.is_valid(reply_in(arrived)) ? short_pause() : long_pause()));
    return arrived;
  }

  TargetSpec target_;
  std::optional<EchoCheck> echo_;  ///< On a serial device.
  bool told_of_missing_echo_ = false;
  Loop loop_;
  std::unique_ptr<Client> client_;
};

}  // namespace

std::unique_ptr<Device> open_target_device(const TargetSpec& target) { return std::make_unique<TargetDevice>(target); }

}  // namespace metersim
