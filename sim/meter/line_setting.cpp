#include "sim/meter/line_setting.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace metersim {
namespace {

/// The stored values that decide the meter's line, directly or through formulas.
std::vector<const Register*> line_settings_of(const Profile& profile) {
  std::vector<ValueId> ids;
  const auto add_inputs = [&](const Formula& formula) {
    for (const ValueId id : formula.inputs()) {
      if (std::ranges::count(ids, id) == 0) ids.push_back(id);
    }
  };
  if (profile.dlt645 && profile.dlt645->baud) ids.push_back(*profile.dlt645->baud);
  for (const Formula* rule : {&profile.port.baud, &profile.port.parity, &profile.port.stop_bits}) add_inputs(*rule);
  std::vector<const Register*> settings;
  // NOLINTNEXTLINE(modernize-loop-convert): the list grows meanwhile.
  for (std::size_t i = 0; i < ids.size(); ++i) {
    const Register& value = profile[ids[i]];
    if (const auto* formula = std::get_if<Formula>(&value.behaviour)) add_inputs(*formula);
    if (value.only_stores()) settings.push_back(&value);
  }
  return settings;
}

/// What is worth trying: each choice, or else the small codes and the baud rate in the units that meters use.
std::vector<double> candidates_for(const Register& setting, const LineSettings& line) {
  std::vector<double> numbers;
  for (const Choice& choice : setting.choices) numbers.push_back(static_cast<double>(choice.number));
  if (!numbers.empty()) return numbers;
  constexpr int codes = 32;
  for (int code = 0; code < codes; ++code) numbers.push_back(std::ceil(setting.min.value_or(0)) + code);
  for (const double unit : {1, 10, 100, 1000}) numbers.push_back(line.baud / unit);
  std::erase_if(numbers, [&](double number) { return !setting.codec.fits(number) || !setting.accepts(number); });
  return numbers;
}

/// Higher is nearer. The baud rate counts most, and stop bits least.
int likeness(const LineSettings& a, const LineSettings& b) {
  return (a.baud == b.baud ? 4 : 0) + (a.parity == b.parity ? 2 : 0) + (a.stop_bits == b.stop_bits ? 1 : 0);
}

/// One register may hold both the parity and the protocol, which must stay as it is.
bool differ_only_in_line(Port a, const Port& b) {
  a.line = b.line;
  return a == b;
}

void choose_best(Meter& meter, const Register& setting, const LineSettings& line) {
  const Assignment how = meter.values().is_written(setting) ? Assignment::kept : Assignment::start;
  for (const double number : candidates_for(setting, line)) {
    Setting candidate{&setting, Bytes(setting.codec.size())};
    setting.codec.encode(number, candidate.contents);
    candidate.number = setting.number_in(candidate.contents);
    Meter trial = meter;
    trial.apply({&candidate, 1}, how);
    const bool is_nearer = likeness(trial.line(), line) > likeness(meter.line(), line);
    if (is_nearer && differ_only_in_line(trial.port(), meter.port())) meter = std::move(trial);
  }
}

}  // namespace

std::string set_line(Meter& meter, const LineSettings& line) {
  const Framing& framing = meter.port().modbus ? *meter.port().framing : framings::dlt645;
  static_cast<void>(parse_line_for(framing, to_text(line)));
  const std::vector<const Register*> settings = line_settings_of(meter.profile());
  for (const Register* setting : settings) {
    if (meter.values().held(*setting) == nullptr) choose_best(meter, *setting, line);
  }
  const LineSettings own = meter.line();
  const bool can_say_it = settings.empty() || meter.understands(framing, line);
  meter.impose_line(line);
  if (can_say_it) return {};
  return fmt::format("{} uses {} as asked, but its settings say {}; the real meter may not offer that line",
                     meter.profile().name, to_text(line), to_text(own));
}

}  // namespace metersim
