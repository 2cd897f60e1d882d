#include "harness/suite/echo_check.hpp"

#include "harness/suite/frames.hpp"
#include "sim/wire/serial_frames.hpp"

namespace metersim {
namespace {

bool starts_with_copy(ByteView arrived, ByteView request) { return common_prefix(arrived, request) == request.size(); }

}  // namespace

Bytes EchoCheck::test_before(const Framing& framing, ByteView request, const Profile* profile) const {
  if (seen_ != Echo::unknown || !may_be_its_own_reply(request, ProfileDialect(profile))) return {};
  const Header header{&framing, framing.unit_of(request).value_or(UnitId{1})};
  // It does not matter whether the register is there: an exception, or silence, is no echo either.
  for (const std::uint8_t function : std::to_array<std::uint8_t>({3, 4})) {
    Bytes read = header.wrap(Bytes{function, 0, 0, 0, 1});
    if (!may_write(framing, read, profile)) return read;
  }
  return header.wrap(Bytes{3, 0, 0, 0, 1});
}

bool EchoCheck::may_be_echoed(ByteView request, const Dialects& dialects) const {
  const bool may_recur_by_chance = request.size() < EchoFilter::least_evidence;
  if (may_recur_by_chance) return seen_ == Echo::present || (is_declared_ && seen_ == Echo::unknown);
  return seen_ != Echo::absent || !may_be_its_own_reply(request, dialects);
}

ByteView EchoCheck::after_echo(ByteView request, ByteView arrived, const Dialects& dialects) const {
  if (!may_be_echoed(request, dialects)) return arrived;
  const std::size_t same = common_prefix(arrived, request);
  const bool has_differed = same < std::min(arrived.size(), request.size());
  return has_differed ? arrived : arrived.subspan(same);
}

void EchoCheck::learn(ByteView request, ByteView arrived) {
  const LeadingFrame reply = leading_serial_frame(arrived, Direction::reply);
  const bool is_lone_reply = reply && reply.size == arrived.size() && !starts_with_copy(arrived, request);
  const bool holds_copy = !std::ranges::search(arrived, request).empty();
  if (arrived.empty() || is_lone_reply) {
    // One lost echo does not make the next copy a reply: the adapter is tested again.
    seen_ = seen_ == Echo::present ? Echo::unknown : Echo::absent;
  } else if (holds_copy && request.size() >= EchoFilter::least_evidence) {
    seen_ = Echo::present;
  }
}

Reply EchoCheck::reply_in(ByteView request, ByteView arrived, const Dialects& dialects) {
  if (!may_be_its_own_reply(request, dialects)) learn(request, arrived);
  const bool has_echo = may_be_echoed(request, dialects) && starts_with_copy(arrived, request);
  if (!has_echo) return {copy_of(arrived)};
  if (is_declared_) return {copy_of(arrived.subspan(request.size()))};
  const std::string_view problem =
      seen_ == Echo::present ? "the request came back, so the adapter likely echoes; give --local-echo"
                             : "the reply cannot be told from an echo; if the adapter echoes, give --local-echo";
  return {.frame = copy_of(arrived), .problem = std::string(problem), .is_echo = true};
}

}  // namespace metersim
