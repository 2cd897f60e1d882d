#include "sim/meter/meter.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sim/profile/dependencies.hpp"

namespace metersim {
namespace {

template <typename Whole>
Whole within(double number, double lowest, double highest) {
  return static_cast<Whole>(std::isnan(number) ? lowest : std::round(std::clamp(number, lowest, highest)));
}

std::uint32_t baud_of(double number) { return within<std::uint32_t>(number, 50, 4'000'000); }

LineSettings dlt645_line(const Dlt645Rules& rules, LineSettings line, const Values& values) {
  if (rules.baud) line.baud = baud_of(values.number(*rules.baud));
  return line;
}

}  // namespace

Meter::Meter(ProfilePtr profile, UnitId unit, std::string id, Seed seed, const Framing* framing)
    : profile_(std::move(profile)),
      id_(std::move(id)),
      default_unit_(unit),
      seed_(seed),
      framing_(framing == nullptr ? profile_->framing : framing),
      values_(*profile_, seed) {
  if (profile_->port.unit_id) restore((*profile_)[*profile_->port.unit_id]);
  settle();
}

void Meter::reset() { *this = Meter(profile_, default_unit_, id_, seed_, framing_); }

void Meter::restore(const Register& value) {
  if (value.id == profile_->port.unit_id) {
    values_.store(value, value.parse(std::to_string(byte_of(default_unit_))), byte_of(default_unit_), false);
  } else {
    values_.restore(value);
  }
}

LineSettings Meter::line_of_settings() const {
  const auto& dlt645 = profile_->dlt645;
  if (port_.dlt645 && !port_.modbus) return dlt645_line(*dlt645, dlt645->lines.front(), values_);
  const PortRules& rules = profile_->port;
  const auto numbers = values_.numbers();
  const LineSettings& line = profile_->line;
  return {baud_of(rules.baud.evaluate_or(line.baud, numbers)),
          Parity{within<std::uint8_t>(rules.parity.evaluate_or(static_cast<int>(line.parity), numbers), 0, 2)},
          within<std::uint8_t>(rules.stop_bits.evaluate_or(line.stop_bits, numbers), 1, 2),
          std::max(line.data_bits, framing_->default_line.data_bits)};
}

void Meter::settle() {
  values_.settle();
  const PortRules& rules = profile_->port;
  const auto numbers = values_.numbers();
  port_.unit = rules.unit_id ? UnitId{within<std::uint8_t>(values_.number(*rules.unit_id), 0, 255)} : default_unit_;
  port_.modbus = rules.when.evaluate_or(1, numbers) != 0;
  port_.framing = framing_;
  port_.dlt645.reset();
  const auto& dlt645 = profile_->dlt645;
  if (dlt645 && dlt645->when.evaluate_or(1, numbers) != 0)
    port_.dlt645 = dlt645::address_of(within<std::uint64_t>(values_.number(dlt645->address), 0, 1e12 - 1));

  // Only what the settings have changed is taken, so that the rest of an imposed line stays.
  const LineSettings before = std::exchange(own_line_, line_of_settings());
  if (own_line_.baud != before.baud) port_.line.baud = own_line_.baud;
  if (own_line_.parity != before.parity) port_.line.parity = own_line_.parity;
  if (own_line_.stop_bits != before.stop_bits) port_.line.stop_bits = own_line_.stop_bits;
  if (own_line_.data_bits != before.data_bits) port_.line.data_bits = own_line_.data_bits;
  follow_chosen_settings(false);
}

void Meter::follow_chosen_settings(bool at_start) {
  if (port_.line == own_line_) return;
  const auto is_chosen = [&](const std::vector<ValueId>& inputs) {
    return std::ranges::any_of(stored_values_behind(*profile_, inputs), [&](const Register* setting) {
      const bool acts = at_start || !setting->after_reboot;
      return values_.held(*setting) != nullptr || (values_.is_written(*setting) && acts);
    });
  };
  if (port_.dlt645 && !port_.modbus) {
    const auto& baud = profile_->dlt645->baud;
    if (baud && is_chosen({*baud})) port_.line.baud = own_line_.baud;
    return;
  }
  const PortRules& rules = profile_->port;
  if (is_chosen(rules.baud.inputs())) port_.line.baud = own_line_.baud;
  if (is_chosen(rules.parity.inputs())) port_.line.parity = own_line_.parity;
  if (is_chosen(rules.stop_bits.inputs())) port_.line.stop_bits = own_line_.stop_bits;
}

void Meter::impose_line(const LineSettings& line) {
  port_.line = line;
  follow_chosen_settings(true);
}

bool Meter::understands(const Framing& framing, const LineSettings& master) const {
  const auto& dlt645 = profile_->dlt645;
  const bool is_imposed = port_.line != own_line_;
  if (framing.is_modbus() || !dlt645 || is_imposed) return port_.line.agrees_with(master);
  return std::ranges::any_of(
      dlt645->lines, [&](const LineSettings& line) { return dlt645_line(*dlt645, line, values_).agrees_with(master); });
}

void Meter::apply(std::span<const Setting> settings, Assignment how) {
  Values values = values_;
  for (const Setting& setting : settings) {
    if (setting.contents.empty() && !setting.formula) {
      values.release(*setting.value);
    } else if (how == Assignment::hold || setting.formula || setting.is_bad_data ||
               (how == Assignment::start && setting.value->is<Switch>())) {
      values.hold(setting);
    } else {
      values.store(*setting.value, setting.contents, setting.number, how == Assignment::kept);
    }
  }
  values_ = std::move(values);
  settle();
}

void Meter::restart() {
  for (const Register& value : profile_->values) {
    const bool follows_inputs = value.is<Peak>() || value.is<Switch>();
    const bool is_forgotten = value.is_volatile || (follows_inputs && !values_.is_written(value));
    if (is_forgotten && values_.held(value) == nullptr) restore(value);
    values_.activate(value);
  }
  settle();
  follow_chosen_settings(true);
}

void Meter::take_over(const Meter& old, std::vector<Loss>& lost) {
  values_.take_over(old.values_, lost);
  id_ = old.id_;
  writes_ = old.writes_;
  settle();
  follow_chosen_settings(true);
}

void Meter::power_on() {
  values_.power_on();
  settle();
}

}  // namespace metersim
