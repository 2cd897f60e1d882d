#include "harness/evidence/recognition.hpp"

#include <algorithm>
#include <cmath>

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

std::string place_text(const Shown& shown) {
  constexpr std::size_t longest = 40;
  const std::string words = shortened(join(shown.phrase, " "), longest);
  if (shown.object && shown.label != "#") {
    std::string path = shown.place.substr(0, shown.place.find(' '));
    std::ranges::replace_if(
        path, [](char c) { return c == '{' || c == '['; }, '.');
    const bool is_in_list = path.ends_with('.') || shown.position > 0;
    std::vector<std::string> names;
    for (const std::string_view name : split(path, '.')) {
      if (!name.empty()) names.emplace_back(name);
    }
    return shortened(join(names, "."), longest) + (is_in_list ? fmt::format("[{}]", shown.position) : "");
  }
  if (words.empty()) return fmt::format("column {}", shown.position + 1);
  if (shown.position == 0 || shown.label.empty()) return fmt::format("after \"{}\"", words);
  return fmt::format("value {} after \"{}\"", shown.position + 1, words);
}

/// As printed, so that kW for W is 0.001; and with no more digits than are known.
std::string factor_text(const Tie& tie, const Shown& shown) {
  const int digits = tie.factor_error > 0 ? static_cast<int>(-std::log10(tie.factor_error)) : 6;
  const std::string text =
      fmt::format("{:.{}g}", tie.factor / shown.number.value_or(Numeral{}).multiple, std::max(2, digits));
  return format_number(parse_number(text).value_or(0));
}

std::string form_text(const OutputField& field, const Shown& shown, const Trial& clean) {
  if (field.kind == OutputField::Kind::derived) return "depends on the readings; compared with a clean run";
  std::vector<std::string> parts;
  if (!field.ties.empty()) {
    const Tie& tie = field.ties.front();
    const Decoding decoding = decodings_of(clean.quantities.at(tie.quantity)).at(tie.decoding);
    const std::string factor = factor_text(tie, shown);
    if (tie.rank == Tie::Rank::word) parts.push_back(fmt::format("word {}", decoding.word + 1));
    if (tie.rank == Tie::Rank::mistake) parts.emplace_back(tie.mistake(decoding));
    const bool has_a_prefix = shown.number.value_or(Numeral{}).multiple != 1;
    if (factor != "1") parts.push_back(tie.is_wire && !has_a_prefix ? "as on the wire" : "times " + factor);
    if (tie.grain != 0 && !tie.drops_decimals())
      parts.push_back("rounded to " + format_number(tie.grain / shown.number.value_or(Numeral{}).multiple));
  }
  if (field.kind == OutputField::Kind::steady) parts.emplace_back("does not change");
  return join(parts, ", ");
}

void warn_of(const OutputField& field, const Shown& shown, const Trial& clean, std::vector<std::string>& warnings) {
  if (field.ties.empty()) return;
  const Tie& tie = field.ties.front();
  if (tie.rank == Tie::Rank::power_of_ten || tie.rank == Tie::Rank::any_factor) {
    warnings.push_back(
        fmt::format("{} is shown multiplied by {}. Unless that is a transformer's ratio, check the scale.", field.name,
                    factor_text(tie, shown)));
  }
  const auto is_tied_to_label = [&](const Tie& other) { return other.quantity == shown.label; };
  if (shown.position == 0 && clean.quantities.contains(shown.label) &&
      std::ranges::none_of(field.ties, is_tied_to_label))
    warnings.push_back(fmt::format("{} is shown under the name {}. Check the address.", field.name, shown.label));
}

void warn_of_unseen(const OutputLayout& layout, const std::set<std::string>& seen, std::vector<std::string>& warnings) {
  constexpr std::size_t most_named = 6;
  std::vector<std::string> unseen;
  for (const auto& [name, quantity] : layout.clean().quantities) {
    if (quantity.is_reading && !seen.contains(name)) unseen.push_back(name);
  }
  if (unseen.empty() || seen.empty()) return;
  const std::size_t more = unseen.size() - std::min(unseen.size(), most_named);
  unseen.resize(unseen.size() - more);
  warnings.push_back(fmt::format("Read, but not found in the output, and so not judged: {}{}.", join(unseen, ", "),
                                 more > 0 ? fmt::format(" and {} more", more) : ""));
}

void warn_of_standstill(const Standstill& standstill, std::vector<std::string>& warnings) {
  for (const std::string& name : standstill.frozen)
    warnings.push_back(name + " is never updated, even without a fault, so its recovery is not judged.");
  for (const std::string& name : standstill.stalled) {
    warnings.push_back(name +
                       " stops changing, even without a fault. Unless it is a start value or a peak, or has a "
                       "deadband, check that it is updated.");
  }
}

}  // namespace

Recognition recognition_of(const OutputLayout& layout, const Pace& pace) {
  const Trial& clean = layout.clean();
  std::map<std::pair<Source, const Shown*>, const OutputField*> in_order;
  std::set<std::string> seen;
  for (const auto& [key, place] : layout.places()) {
    for (const OutputField& field : place.fields) {
      if (!field.is_judged() || field.columns.front().samples.empty()) continue;
      in_order[{key.first, field.columns.front().samples.front().shown}] = &field;
      for (const Tie& tie : field.ties) seen.insert(tie.quantity);
    }
  }
  Recognition recognition;
  for (const auto& [where, field] : in_order) {
    const auto& [source, shown] = where;
    const bool is_derived = field->kind == OutputField::Kind::derived;
    recognition.fields.push_back({is_derived ? "" : field->name, source, place_text(*shown), shortened(shown->text, 24),
                                  form_text(*field, *shown, clean)});
    warn_of(*field, *shown, clean, recognition.warnings);
  }
  warn_of_unseen(layout, seen, recognition.warnings);
  warn_of_standstill(pace.standstill(), recognition.warnings);
  if (!in_order.empty() && !layout.has_field(OutputField::Kind::moving)) {
    recognition.warnings.emplace_back(
        layout.has_field(OutputField::Kind::derived)
            ? "No number could be matched to one reading, so a misread value cannot be detected."
            : "No value in the output changes, so an old or misread value cannot be detected.");
  }
  if (!clean.refused_write.empty())
    recognition.warnings.push_back("The meter refused a write in the clean run: " + clean.refused_write);
  return recognition;
}

}  // namespace metersim
