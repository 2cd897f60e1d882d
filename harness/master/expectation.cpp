#include "harness/master/expectation.hpp"

#include <algorithm>

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"
#include "sim/bench/assignment.hpp"

namespace metersim {
namespace {

/// A master reaches a variable only through a register that shows just that variable, if there is one.
const Register* as_on_the_wire(const Profile& profile, const Register& value) {
  if (value.table) return &value;
  const auto shows_it = [&](const Register& other) {
    const auto* formula = std::get_if<Formula>(&other.behaviour);
    return other.table && formula != nullptr && formula->source() == value.name;
  };
  const auto found = std::ranges::find_if(profile.values, shows_it);
  return found == profile.values.end() ? &value : &*found;
}

/// What `value` is to be written with. A label may be one of the variable that `name` names.
Bytes expected_contents(const Profile& profile, std::string_view name, const Register& value, std::string_view text) {
  const Register* named = profile.find(name);
  if (named == nullptr || named == &value) return value.parse(text);
  const auto choice = std::ranges::find(named->choices, text, &Choice::name);
  return choice == named->choices.end() ? value.parse(text) : value.parse(std::to_string(choice->number));
}

/// The value with this name, or all that have this address. An address stands for the first of them.
std::vector<const Register*> values_named(const Profile& profile, std::string_view name) {
  if (const auto address = parse_integer(name)) return profile.values_at(*address);
  const Register* value = profile.find(name);
  if (value == nullptr) return {};
  return {as_on_the_wire(profile, *value)};
}

/// Whether a DL/T 645 identifier has this name, and is worked out from values without being one.
bool names_computed_item(const Profile& profile, std::string_view name) {
  if (!profile.dlt645) return false;
  return std::ranges::any_of(profile.dlt645->items,
                             [&](const Dlt645Item& item) { return !item.subject && item.name == name; });
}

/// The command that `text` gives as [UNIT:]NAME, or null. The name is matched from the end, as it may hold : or =.
const VendorCommand* command_named(const Meter& meter, std::string_view text) {
  for (const VendorCommand& command : meter.profile().commands) {
    if (!text.ends_with(command.name)) continue;
    const std::string_view unit = text.substr(0, text.size() - command.name.size());
    if (unit.empty()) return &command;
    if (unit.ends_with(':') && AssignmentText(unit).reaches(meter)) return &command;
  }
  return nullptr;
}

/// "voltage_a (input table)"
std::string with_table(const Register& value) {
  return fmt::format("{} ({} table{})", value.name, name_of(*value.table), value.exact_read ? ", exact read" : "");
}

std::string with_tables(const std::vector<const Register*>& values) {
  std::vector<std::string> names;
  for (const Register* value : values) names.push_back(with_table(*value));
  return join(names, " or ");
}

}  // namespace

bool names_a_command(const Bench& bench, std::string_view text) {
  for (const auto& bus : bench.buses()) {
    for (const Meter& meter : bus->meters()) {
      if (command_named(meter, text) != nullptr) return true;
    }
  }
  return false;
}

Expectation::Expectation(const Bench& bench, std::string text, bool is_write)
    : text_(std::move(text)), is_write_(is_write) {
  const AssignmentText parts(text_);
  if (parts.value && !is_write) throw InputError("a read has no value to expect");
  Names known;
  for (const auto& bus : bench.buses()) {
    for (const Meter& meter : bus->meters()) {
      if (look_in(meter, parts) || !parts.reaches(meter)) continue;
      known.insert(meter.profile().names.begin(), meter.profile().names.end());
      for (const VendorCommand& command : meter.profile().commands) known.try_emplace(command.name);
    }
  }
  if (!candidates_.empty() || !services_.empty()) return;
  if (names_a_command(bench, trim(split(text_, '=').front())))
    throw InputError(is_write ? "a command has no value to expect" : "a command counts as a write; use --expect-write");
  parts.refuse_unknown(known);
}

bool Expectation::look_in(const Meter& meter, const AssignmentText& parts) {
  const Profile& profile = meter.profile();
  const bool is_reached = parts.reaches(meter);
  if (auto values = values_named(profile, parts.name); is_reached && !values.empty()) {
    const Register* value = values.front();
    std::erase_if(values, [&](const Register* other) { return other == value || (is_write_ && !other->writable); });
    const Bytes contents = parts.value ? expected_contents(profile, parts.name, *value, *parts.value) : Bytes{};
    candidates_.push_back({&meter, value, contents, std::move(values)});
    return true;
  }
  if (is_write_) {
    const VendorCommand* command = command_named(meter, text_);
    if (command != nullptr) services_.emplace_back(&meter, command->name);
    return command != nullptr;
  }
  const bool has_item = is_reached && names_computed_item(profile, parts.name);
  if (has_item) services_.emplace_back(&meter, parts.name);
  return has_item;
}

std::set<std::string> Expectation::warnings() const {
  std::set<std::string> warnings;
  for (const Candidate& candidate : candidates_) {
    if (candidate.rivals.empty()) continue;
    warnings.insert(fmt::format(
        "--expect-{} {}: {} has {} values at this address; it is taken as {}, not {}; give a name to choose",
        is_write_ ? "write" : "read", text_, candidate.meter->profile().name, candidate.rivals.size() + 1,
        with_table(*candidate.value), with_tables(candidate.rivals)));
  }
  return warnings;
}

void Expectation::Candidate::note_words(const Touch& touch, bool was_replaced) {
  const ByteView held = meter->contents(*value);
  // What an effect put there is not what the master wrote, even if it is what was wanted.
  const bool can_compare = !wanted.empty() && !was_replaced;
  for (std::size_t word = touch.skipped; word < value->codec.words - touch.left; ++word) {
    words_written.set(word);
    words_as_wanted.set(word, can_compare && word_at(held, word * 2) == word_at(wanted, word * 2));
  }
}

bool Expectation::Candidate::is_met_by(const Touch& touch) const {
  // A text or a date may be written a word at a time, and a part of it has a meaning. A part of a number has none.
  if (wanted.empty()) return !value->codec.is_indivisible() || has_every_word(words_written);
  // This holds whatever the meter then does with it, since a command register goes back to 0 at once.
  if (same_bytes(wanted, touch.written)) return true;
  return has_every_word(words_as_wanted) && same_bytes(wanted, meter->contents(*value));
}

void Expectation::note_write(const Meter& meter, const Touch& touch) {
  if (!is_write_) return;
  const Register& value = *touch.value;
  for (Candidate& candidate : candidates_) {
    if (candidate.meter != &meter || candidate.value != &value) continue;
    const bool was_replaced = std::ranges::count(meter.replaced(), &value) > 0;
    candidate.note_words(touch, was_replaced);
    if (!candidate.is_met_by(touch)) continue;
    candidate.is_written = true;
    candidate.replacement = was_replaced ? value.show(meter.contents(value)) : "";
  }
}

bool Expectation::is_met(const Candidate& candidate, const Served& served) const {
  return is_write_ ? candidate.is_written : served.coverage.use_of(*candidate.meter, *candidate.value).read_whole();
}

std::string Expectation::remark_on(const Candidate& candidate) const {
  std::vector<std::string> remarks;
  if (!candidate.rivals.empty()) {
    remarks.push_back(fmt::format("{} was {} as {}", AssignmentText(text_).name, is_write_ ? "written" : "read",
                                  with_table(*candidate.value)));
  }
  if (!candidate.replacement.empty()) {
    remarks.push_back(fmt::format("but {} did not keep the write of {}: it then held {}", candidate.meter->id(), text_,
                                  candidate.replacement));
  }
  return join(remarks, "; ");
}

std::string Expectation::failure() const {
  std::string text = is_write_ ? "never written" : "never read";
  const auto is_partly_written = [](const Candidate& each) {
    return each.words_written.any() && !each.has_every_word(each.words_written);
  };
  if (std::ranges::any_of(candidates_, is_partly_written)) text += " whole, only a part of it";
  const auto shared = std::ranges::find_if(candidates_, [](const Candidate& each) { return !each.rivals.empty(); });
  if (shared != candidates_.end()) text += "; the address is taken as " + with_table(*shared->value);
  return text;
}

Result Expectation::judge(const Served& served) const {
  Result result{.name = fmt::format("expect-{} {}", is_write_ ? "write" : "read", text_)};
  const std::set<Service>& done = is_write_ ? served.commands : served.items;
  if (std::ranges::any_of(services_, [&](const Service& service) { return done.contains(service); })) return result;
  const auto met = std::ranges::find_if(candidates_, [&](const Candidate& each) { return is_met(each, served); });
  if (met != candidates_.end()) {
    result.remark = remark_on(*met);
    return result;
  }
  result.status = Status::failed;
  result.message = failure();
  return result;
}

}  // namespace metersim
