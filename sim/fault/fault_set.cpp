#include "sim/fault/fault_set.hpp"

#include <algorithm>
#include <utility>

#include "sim/base/format.hpp"
#include "sim/base/json_writer.hpp"
#include "sim/base/text.hpp"
#include "sim/meter/touches.hpp"

namespace metersim {
namespace {

/// What people call a fault after what the master sees, and what to write for it.
struct OtherName {
  std::string_view names;
  std::string_view advice;
};
constexpr auto other_names = std::to_array<OtherName>({
    {"timeout time_out timeouts",
     "for a timeout, write silence (no reply) or delay:ms=1500 (a reply that is too late)"},
    {"no_reply noreply no_response noresponse no_answer drop offline mute", "for no reply, write silence"},
    {"crc crc_error checksum lrc", "for a wrong check value, write bad_crc"},
    {"slow latency lag", "for a slow reply, write delay:ms=1500"},
    {"garbage junk", "for stray bytes, write noise"},
    {"error busy", "for an error reply, write exception:code=6 or another code"},
    {"close reset hangup", "to end the connection, write disconnect"},
});

std::string advice_on(const std::string& name, const std::vector<std::string_view>& kinds) {
  std::string plain = lower(name);
  std::ranges::replace(plain, '-', '_');
  for (const OtherName& other : other_names) {
    if (std::ranges::count(split(other.names, ' '), plain) > 0) return fmt::format("; {}", other.advice);
  }
  if (name.find('=') != std::string::npos) return "; keys follow the kind and a colon, as in delay:ms=1500";
  return suggest(name, kinds);
}

const FaultKind* find_kind(const std::string& name) {
  for (const FaultKind* kind : fault_kinds()) {
    if (kind->name == name) return kind;
  }
  throw InputError(fmt::format("there is no fault \"{}\"{}", name, advice_on(name, fault_names())));
}

LinkKind find_link(const std::string& name) {
  std::vector<std::string_view> names;
  for (const LinkType& link : link_types) {
    if (link.name == name) return link.kind;
    names.push_back(link.name);
  }
  throw InputError(fmt::format("there is no link \"{}\"{}", name, suggest(name, names)));
}

std::vector<std::string> openable_link_names() {
  std::vector<std::string> names;
  for (const LinkType& link : link_types) {
    if (link.can_be_opened()) names.emplace_back(link.name);
  }
  return names;
}

template <typename Wanted>
bool touches_any(const FaultTarget& target, const Wanted& is_wanted) {
  bool found = false;
  for (const Meter* meter : target.addressees) {
    for_each_touch(meter->profile(), target.request,
                   [&](const Touch& touch) { found = found || is_wanted(*touch.value); });
  }
  return found;
}

bool covers(AddressRange range, std::int64_t address) { return range.start <= address && address < range.end(); }

}  // namespace

Fault::Fault(const FaultSpec& spec, std::uint64_t id, Seed seed)
    : id_(id), kind_(find_kind(spec.kind)), text_(to_text(spec)), random_(derive(seed, ~id)) {
  Parameters parameters(spec);
  action_ = kind_->make(parameters);
  read_aim(parameters);
  read_timing(parameters);
  parameters.finish();
  if (nth_ && every_ > 1) throw InputError("give nth or every, not both");
  json_members_ = parameters.json_members();
  fields_ = parameters.fields();
}

void Fault::read_aim(Parameters& parameters) {
  parameters.begin(KeyGroup::aim);
  unit_ = parameters.integer({"unit", "unit id"}, 0, 255);
  function_ = parameters.integer({"function", "function code"}, 1, 255);
  register_ = parameters.text({"register", "name or address"});
  address_ = parameters.integer({"address", "wire address"}, 0, address_count - 1);
  if (register_ && !address_ && parse_integer(*register_)) address_ = parse_integer(*std::exchange(register_, {}));
  if (address_ && (*address_ < 0 || *address_ >= address_count))
    throw InputError("register takes a name, or an address from 0 to 0xFFFF");
  bus_ = parameters.text({"bus", "name of a bus"});
  if (const auto link = parameters.text({"link", "kind of link"}, openable_link_names())) link_ = find_link(*link);
}

void Fault::read_timing(Parameters& parameters) {
  parameters.begin(KeyGroup::timing);
  nth_ = parameters.integer({"nth", "only the Nth request"}, 1, INT32_MAX);
  every_ = parameters.integer({"every", "every Nth request"}, 1, INT32_MAX, 1);
  // A fault's own key of the same name wins: noise:after=FF is bytes.
  if (!parameters.is_taken("after")) after_ = parameters.integer({"after", ""}, 0, INT32_MAX, 0);
  after_ += parameters.integer({"skip", "skip the first N"}, 0, INT32_MAX, 0);
  times_ = parameters.integer({"times", "at most N times"}, 1, INT32_MAX).value_or(times_);
  probability_ = parameters.number({"probability", "from 0 to 1"}, 0, 1, 1);
}

std::vector<FaultField> Fault::fields_of(const FaultKind& kind) {
  // Making one with no keys asks for each key that it takes, so there is no second list to keep in step.
  std::vector<FaultField> fields = Fault({.kind = std::string(kind.name)}, 0, Seed{}).fields_;
  std::erase_if(fields, [](const FaultField& field) { return field.key.summary.empty(); });
  return fields;
}

std::string Fault::to_json() const {
  const auto quoted = [](const std::string& text) {
    std::string out;
    json::Writer(out).text(text);
    return out;
  };
  return fmt::format(R"({{"id": {}, "kind": "{}"{}, "text": {}, "matched": {}, "fired": {}{}}})", id_, kind_->name,
                     json_members_, quoted(text_), matched_, fired_,
                     warning_.empty() ? "" : R"(, "warning": )" + quoted(warning_));
}

bool Fault::applies_on(LinkKind link) const {
  return link == link_.value_or(link) && reaches(kind_->reach, type_of(link));
}

void Fault::check_reach(std::span<const FaultSite> sites) const {
  bool has_bus = false;
  bool has_link = false;
  Names names;
  for (const FaultSite& site : sites) {
    if (bus_ && *bus_ != site.bus) continue;
    has_bus = true;
    const auto applies = [this](LinkKind link) { return applies_on(link); };
    has_link = has_link || site.links.empty() || std::ranges::any_of(site.links, applies);
    const Profile* last = nullptr;
    for (const Meter& meter : site.meters) {
      if (!register_ || last == &meter.profile()) continue;
      last = &meter.profile();
      names.insert(last->names.begin(), last->names.end());
    }
  }
  if (!has_bus) throw InputError(fmt::format("there is no bus \"{}\"", bus_.value_or("")));
  if (register_) look_up(names, *register_);
  if (has_link) return;
  std::vector<std::string> wanted;
  for (const LinkType& link : link_types) {
    if (link.can_be_opened() && applies_on(link.kind)) wanted.push_back(fmt::format("--{}", link.name));
  }
  std::ranges::sort(wanted);
  throw InputError(fmt::format("{} applies on none of the open links{}", kind_->name,
                               wanted.empty() ? "" : "; it needs " + join(wanted, " or ")));
}

void Fault::review_aim(std::span<const FaultSite> sites) {
  warning_.clear();
  const bool is_for_any_unit = !unit_ || unit_ == byte_of(UnitId::broadcast);
  bool has_unit = false;
  for (const FaultSite& site : sites) {
    if (bus_ && *bus_ != site.bus) continue;
    if (site.plays_trace) return;
    const bool is_for_lone_meter = unit_ == byte_of(UnitId::server) && site.meters.size() == 1;
    for (const Meter& meter : site.meters) {
      if (!is_for_any_unit && !is_for_lone_meter && !meter.has_unit(static_cast<UnitId>(*unit_))) continue;
      has_unit = true;
      const bool has_address = !address_ || !meter.profile().values_at(*address_).empty();
      const bool has_register = !register_ || meter.profile().find(*register_) != nullptr;
      if (has_address && has_register) return;
    }
  }
  const std::string nobody = is_for_any_unit ? "no meter" : fmt::format("no meter with unit id {}", *unit_);
  if (!has_unit && !is_for_any_unit) {
    warning_ = fmt::format("no meter has unit id {}, so it may never fire", *unit_);
  } else if (address_) {
    warning_ = fmt::format("{} has a register at address {} ({}, as sent on the wire), so it may never fire", nobody,
                           *address_, hex_address(static_cast<std::uint32_t>(*address_)));
  } else if (register_) {
    warning_ = fmt::format("{} has {}, so it may never fire", nobody, *register_);
  }
}

/// A meter's unit id also stands for it where a request has none, or reaches it as unit 255.
bool Fault::is_aimed_at_unit(const FaultTarget& target) const {
  if (target.request.is_modbus() && byte_of(target.request.unit) == unit_) return true;
  return target.addressees.size() == 1 && byte_of(target.addressees[0]->unit()) == unit_;
}

bool Fault::is_aimed_at_register(const FaultTarget& target) const {
  return touches_any(target, [this](const Register& value) { return value.name == register_; });
}

bool Fault::is_aimed_at_address(const FaultTarget& target) const {
  if (touches_any(target, [this](const Register& value) { return value.table && value.address == address_; }))
    return true;
  Request request = parse_request(target.request.pdu(), target.operation);
  // Where addresses count parameters, a quantity of words says nothing about the addresses that follow.
  if (target.addressees.size() == 1 && target.addressees[0]->profile().parameter_addressing) {
    request.read.count = std::min<std::uint16_t>(request.read.count, 1);
    request.write.count = std::min<std::uint16_t>(request.write.count, 1);
  }
  return covers(request.read, *address_) || covers(request.write, *address_);
}

bool Fault::is_aimed_at(const FaultTarget& target) const {
  if (!applies_on(target.link)) return false;
  if (bus_ && *bus_ != target.bus) return false;
  if (function_ && *function_ != byte_of(target.request.function())) return false;
  if (unit_ && !is_aimed_at_unit(target)) return false;
  if (register_ && !is_aimed_at_register(target)) return false;
  return !address_ || is_aimed_at_address(target);
}

bool Fault::is_due(const FaultTarget& target) {
  if (!is_aimed_at(target)) return false;
  const std::int64_t turn = ++matched_ - after_;
  const bool is_its_turn = turn >= 1 && turn % every_ == 0 && turn == nth_.value_or(turn);
  const bool is_used_up = fired_ >= static_cast<std::uint64_t>(times_);
  if (!is_its_turn || is_used_up) return false;
  return probability_ >= 1 || random_.fraction() < probability_;
}

bool Fault::fire(PendingReply& reply) {
  const bool changed = action_(reply, random_);
  fired_ += changed ? 1 : 0;
  return changed;
}

std::vector<Fault*> due_faults(FaultSet& faults, const FaultTarget& target) {
  std::vector<Fault*> due;
  for (Fault& fault : faults) {
    if (fault.is_due(target)) due.push_back(&fault);
  }
  const auto kinds = fault_kinds();
  std::ranges::stable_sort(due, {}, [&](const Fault* fault) { return std::ranges::find(kinds, &fault->kind()); });
  return due;
}

}  // namespace metersim
