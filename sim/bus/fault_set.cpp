#include "sim/bus/fault_set.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "sim/base/json_writer.hpp"
#include "sim/base/text.hpp"
#include "sim/bus/bus.hpp"
#include "sim/bus/coverage.hpp"

namespace metersim {
namespace {

const FaultKind* find_kind(const std::string& name) {
  std::vector<std::string_view> names;
  for (const FaultKind* kind : fault_kinds()) {
    if (kind->name == name) return kind;
    names.push_back(kind->name);
  }
  throw InputError(fmt::format("there is no fault \"{}\"{}", name, suggest(name, names)));
}

LinkKind find_link(const std::string& name) {
  const auto* found = std::ranges::find(link_names, name);
  if (found != link_names.end()) return static_cast<LinkKind>(found - link_names.begin());
  throw InputError(
      fmt::format("there is no link \"{}\"{}", name, suggest(name, {link_names.begin(), link_names.end()})));
}

bool covers(AddressRange range, std::int64_t address) { return range.start <= address && address < range.end(); }

}  // namespace

Fault::Fault(const FaultSpec& spec, std::uint64_t id, Seed seed)
    : id_(id), kind_(find_kind(spec.kind)), text_(to_text(spec)), random_(derive(seed, ~id)) {
  Parameters parameters(spec);
  action_ = kind_->make(parameters);
  unit_ = parameters.integer("unit", 0, 255);
  function_ = parameters.integer("function", 1, 255);
  register_ = parameters.text("register");
  address_ = parameters.integer("address", 0, address_count - 1);
  if (register_ && !address_ && parse_integer(*register_)) address_ = parse_integer(*std::exchange(register_, {}));
  if (address_ && (*address_ < 0 || *address_ >= address_count))
    throw InputError("register takes a name, or an address from 0 to 0xFFFF");
  bus_ = parameters.text("bus");
  if (const auto link = parameters.text("link")) link_ = find_link(*link);
  nth_ = parameters.integer("nth", 1, INT32_MAX);
  // A fault's own key of the same name wins: noise:after=FF is bytes.
  if (!parameters.is_taken("after")) after_ = parameters.integer("after", 0, INT32_MAX).value_or(0);
  after_ += parameters.integer("skip", 0, INT32_MAX).value_or(0);
  every_ = parameters.integer("every", 1, INT32_MAX).value_or(1);
  times_ = parameters.integer("times", 1, INT32_MAX).value_or(times_);
  probability_ = parameters.number("probability", 0, 1).value_or(1);
  parameters.finish();
  if (nth_ && every_ > 1) throw InputError("give nth or every, not both");
  json_members_ = parameters.json_members();
}

std::string Fault::to_json() const {
  std::string text;
  json::Writer(text).text(text_);
  return fmt::format(R"({{"id": {}, "kind": "{}"{}, "text": {}, "matched": {}, "fired": {}}})", id_, kind_->name,
                     json_members_, text, matched_, fired_);
}

bool Fault::applies_on(LinkKind link) const {
  if (link_ && link != *link_) return false;
  switch (kind_->reach) {
    case Reach::serial_frames: return link != LinkKind::tcp;
    case Reach::modbus_tcp: return link == LinkKind::tcp;
    case Reach::sockets: return is_socket(link);
    case Reach::all: break;
  }
  return true;
}

void Fault::check_reach(const std::vector<std::pair<const Bus*, std::vector<LinkKind>>>& buses) const {
  bool has_bus = false;
  bool has_link = false;
  Names names;
  for (const auto& [bus, links] : buses) {
    if (bus_ && *bus_ != bus->name()) continue;
    has_bus = true;
    has_link =
        has_link || links.empty() || std::ranges::any_of(links, [this](LinkKind link) { return applies_on(link); });
    const Profile* last = nullptr;
    for (const Meter& meter : bus->meters()) {
      if (!register_ || last == &meter.profile()) continue;
      last = &meter.profile();
      names.insert(last->names.begin(), last->names.end());
    }
  }
  if (!has_bus) throw InputError(fmt::format("there is no bus \"{}\"", bus_.value_or("")));
  if (register_) look_up(names, *register_);
  if (has_link) return;
  std::vector<std::string> wanted;
  for (const LinkKind link : {LinkKind::pty, LinkKind::serial, LinkKind::rtu_tcp, LinkKind::tcp}) {
    if (applies_on(link)) wanted.push_back(fmt::format("--{}", name_of(link)));
  }
  throw InputError(fmt::format("{} applies on none of the open links{}", kind_->name,
                               wanted.empty() ? "" : "; it needs " + join(wanted, " or ")));
}

bool Fault::is_aimed_at(const Exchange& exchange, std::span<Meter* const> addressees) const {
  if (!applies_on(exchange.connection.link) || (bus_ && *bus_ != exchange.bus->name())) return false;
  const auto message = unwrap(exchange.protocol, exchange.request);
  const bool to_unit = message && byte_of(message->unit) == unit_;
  const bool to_meter = addressees.size() == 1 && byte_of(addressees[0]->unit()) == unit_;
  if (unit_ && !to_unit && !to_meter) return false;
  if (function_ &&
      *function_ != (message ? message->pdu[0] : dlt645::parse(exchange.request).value_or(dlt645::Frame{}).control)) {
    return false;
  }
  if (!address_ && !register_) return true;
  bool named = !register_;
  bool addressed = !address_;
  for (const Meter* meter : addressees) {
    for (const Touch& touch : touches_of(meter->profile(), exchange.protocol, exchange.request)) {
      named = named || touch.value->name == register_;
      addressed = addressed || (touch.value->table && touch.value->address == address_);
    }
  }
  const bool by_parameter = addressees.size() == 1 && addressees[0]->profile().parameter_addressing;
  if (address_ && message) {
    Request request =
        parse_request(message->pdu, exchange.bus->operation(message->unit, FunctionCode{message->pdu[0]}));
    if (by_parameter) request.read.count = std::min<std::uint16_t>(request.read.count, 1);
    if (by_parameter) request.write.count = std::min<std::uint16_t>(request.write.count, 1);
    addressed = addressed || covers(request.read, *address_) || covers(request.write, *address_);
  }
  return named && addressed;
}

bool Fault::is_due(const Exchange& exchange, std::span<Meter* const> addressees) {
  if (!is_aimed_at(exchange, addressees)) return false;
  const std::int64_t turn = ++matched_ - after_;
  if (turn < 1 || turn % every_ != 0 || (nth_ && turn != *nth_) || fired_ >= static_cast<std::uint64_t>(times_))
    return false;
  return probability_ >= 1 || random_.fraction() < probability_;
}

bool Fault::fire(Shot& shot) {
  const bool changed = action_(shot, random_);
  fired_ += changed ? 1 : 0;
  return changed;
}

std::vector<Fault*> due_faults(FaultSet& faults, const Exchange& exchange, std::span<Meter* const> addressees) {
  std::vector<Fault*> due;
  for (Fault& fault : faults) {
    if (fault.is_due(exchange, addressees)) due.push_back(&fault);
  }
  const auto kinds = fault_kinds();
  std::ranges::stable_sort(due, {}, [&](const Fault* fault) { return std::ranges::find(kinds, &fault->kind()); });
  return due;
}

}  // namespace metersim
