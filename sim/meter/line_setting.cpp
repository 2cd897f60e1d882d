#include "sim/meter/line_setting.hpp"

#include <algorithm>
#include <cmath>

#include "sim/base/format.hpp"
#include "sim/profile/dependencies.hpp"

namespace metersim {
namespace {

/// The stored values that decide the meter's line, directly or through formulas.
std::vector<const Register*> line_settings_of(const Profile& profile) {
  std::vector<ValueId> ids;
  if (profile.dlt645 && profile.dlt645->baud) ids.push_back(*profile.dlt645->baud);
  for (const Formula* rule : {&profile.port.baud, &profile.port.parity, &profile.port.stop_bits})
    ids.insert(ids.end(), rule->inputs().begin(), rule->inputs().end());
  return stored_values_behind(profile, ids);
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
  for (const double number : candidates_for(setting, line)) {
    Setting candidate{&setting, Bytes(setting.codec.size())};
    setting.codec.encode(number, candidate.contents);
    candidate.number = setting.number_in(candidate.contents);
    Meter trial = meter;
    trial.apply({&candidate, 1}, Assignment::start);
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
    const bool is_chosen = meter.values().held(*setting) != nullptr || meter.values().is_written(*setting);
    if (!is_chosen) choose_best(meter, *setting, line);
  }
  const LineSettings own = meter.line();
  // A user's profile with no line settings says nothing of what the real meter can do.
  const bool is_silent_on_lines = settings.empty() && !meter.profile().files.empty();
  const bool can_say_it = is_silent_on_lines || meter.understands(framing, line);
  meter.impose_line(line);
  if (meter.line() != line) {
    return fmt::format("{} uses {} and not {}, because a value of --set or of the state file says so", meter.id(),
                       to_text(meter.line()), to_text(line));
  }
  if (can_say_it) return {};
  return fmt::format("{} uses {} as asked, but its settings say {}; the real meter may not support these line settings",
                     meter.profile().name, to_text(line), to_text(own));
}

}  // namespace metersim
