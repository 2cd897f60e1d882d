#include "sim/session/reply_maker.hpp"

#include <utility>

#include "sim/base/format.hpp"
#include "sim/meter/answer.hpp"
#include "sim/wire/junk.hpp"

namespace metersim {
namespace {

Incident incident_of(const Junk& junk) {
  switch (junk.kind) {
    case Junk::Kind::cut_frame: return Incident::cut_frame;
    case Junk::Kind::wrong_check_value: return Incident::bad_crc;
    case Junk::Kind::reply: return Incident::other_device;
    case Junk::Kind::other_carrier:
    case Junk::Kind::other_protocol: return Incident::wrong_protocol;
    case Junk::Kind::malformed_frame:
    case Junk::Kind::unknown: break;
  }
  return Incident::junk;
}

bool replaces_request(const Fault* fault) { return fault->kind().replaces_request; }

}  // namespace

ReplyMaker::ReplyMaker(BusResponder& responder, LinkKind link)
    : responder_(responder),
      bus_(responder.bus()),
      link_(link),
      late_reply_(type_of(link).is_socket() ? own_late_reply_ : responder.late_reply()) {}

Exchange ReplyMaker::make(const Arrival& request, Cause unheard) {
  played_.reset();
  due_.clear();
  fired_.clear();
  released_late_reply_ = false;
  Exchange exchange{bus_, responder_, request, answer(request, unheard)};
  Delivery held = due_.empty() ? Delivery{} : apply_faults(request, exchange.answer);
  const bool was_heard = played_ || (request.message != nullptr && !unheard);
  if (was_heard && !late_reply_.chunks.empty()) put_late_reply_first();
  if (!held.chunks.empty()) late_reply_ = std::move(held);
  if (played_) exchange.remark = played_->remark;
  exchange.faults = fired_;
  return exchange;
}

Answer ReplyMaker::answer(const Arrival& request, Cause unheard) {
  const bool is_request = !unheard && request.message != nullptr;
  if (const Meter* meter = is_request ? bus_.rebooting_replier(*request.message, request.at) : nullptr) {
    deliver_at_once({});
    return Answer({Incident::rebooting}, meter);
  }
  const bool obeys_line = is_request && bus_.options().real_line;
  if (const auto mismatch = obeys_line ? mismatch_with_script(request) : std::nullopt) {
    deliver_at_once({});
    Answer answer({Incident::line_mismatch});
    answer.mismatch = mismatch;
    return answer;
  }
  if (!unheard && responder_.script() != nullptr) played_ = responder_.script()->play(request);
  if (played_) return answer_from_script(request);
  if (is_request) return answer_from_meters(request);
  deliver_at_once({});
  return Answer({unheard ? unheard : incident_of(Junk(carrier_of(link_), request.bytes, responder_))});
}

std::optional<LineMismatch> ReplyMaker::mismatch_with_script(const Arrival& request) const {
  const bool can_compare = responder_.script() != nullptr && bus_.options().given_line && request.master_line;
  if (!can_compare || bus_.line().agrees_with(*request.master_line)) return std::nullopt;
  return LineMismatch{.wanted = bus_.line()};
}

Answer ReplyMaker::answer_from_script(const Arrival& request) {
  delivery_ = std::move(played_->delivery);
  if (delivery_.hangup && !type_of(link_).can_hang_up()) {
    delivery_.hangup.reset();
    played_->remark +=
        fmt::format("; the device then closed the connection, which a {} link cannot do", name_of(link_));
  }
  frame_ = delivery_.bytes();
  Answer answer({played_->cause});
  answer.frame = frame_;
  answer.line = request.master_line.value_or(bus_.line());
  if (request.message == nullptr) return answer;
  answer.mismatch = mismatch_with_script(request);
  // The meter is there only to give the log its names.
  if (const auto meters = bus_.addressees(*request.message); meters.size() == 1) answer.meter = meters.front();
  // Faults start from one valid reply. What a trace has damaged already is left as it is.
  if (delivery_.chunks.size() == 1 && request.framing->is_valid(frame_)) find_due_faults(*request.message);
  return answer;
}

Answer ReplyMaker::answer_from_meters(const Arrival& request) {
  const Message& message = *request.message;
  find_due_faults(message);
  const Meter* bypassed = due_.empty() ? nullptr : meter_to_bypass(message);
  Answer answer = bypassed == nullptr ? bus_.answer(message, request.began, request.at, request.master_line)
                                      : Answer({Incident::injected}, bypassed);
  if (bypassed != nullptr) answer.line = bypassed->line();
  deliver_at_once(answer.frame);
  return answer;
}

/// The meter in whose place a fault replies, or null.
const Meter* ReplyMaker::meter_to_bypass(const Message& request) {
  if (std::ranges::none_of(due_, replaces_request)) return nullptr;
  const Meter* meter = bus_.replier(request);
  if (meter == nullptr) std::erase_if(due_, replaces_request);  // Nobody would have replied.
  return meter;
}

void ReplyMaker::find_due_faults(const Message& request) {
  if (responder_.faults().empty()) return;
  due_ =
      due_faults(responder_.faults(), {bus_.name(), link_, request, request.operation(bus_), bus_.addressees(request)});
}

void ReplyMaker::deliver_at_once(ByteView frame) {
  delivery_.hangup.reset();
  delivery_.unplug.reset();
  std::vector<Chunk>& chunks = delivery_.chunks;
  if (frame.empty()) {
    if (!chunks.empty()) spare_ = std::move(chunks.front().bytes);
    chunks.clear();
    return;
  }
  if (chunks.empty()) chunks.push_back({.bytes = std::move(spare_)});
  chunks.resize(1);
  chunks.front().after = Duration::zero();
  chunks.front().bytes.assign(frame.begin(), frame.end());
}

Delivery ReplyMaker::apply_faults(const Arrival& request, Answer& answer) {
  const Message& message = *request.message;
  const Header header = answer.meter == nullptr ? Header(message) : reply_header(*answer.meter, message);
  PendingReply reply{message, request.bytes, message.operation(bus_), header, delivery_};
  if (answer.meter != nullptr) reply.profile = &answer.meter->profile();
  for (Fault* fault : due_) {
    if (fault->fire(reply)) fired_.push_back(fault->kind().name);
    if (!replaces_request(fault)) continue;
    frame_ = delivery_.bytes();
    answer.frame = frame_;
  }
  if (reply.reboot && answer.meter != nullptr) responder_.reboot(*answer.meter, request.at, *reply.reboot);
  return std::move(reply.held);
}

void ReplyMaker::put_late_reply_first() {
  std::vector<Chunk> chunks = std::exchange(late_reply_.chunks, {});
  const Duration shift = chunks.back().after;
  for (Chunk& chunk : delivery_.chunks) chunks.push_back({chunk.after + shift, std::move(chunk.bytes)});
  delivery_.chunks = std::move(chunks);
  released_late_reply_ = true;
}

}  // namespace metersim
