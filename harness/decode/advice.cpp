#include "harness/decode/advice.hpp"

#include "harness/decode/diagnosis.hpp"
#include "harness/decode/imitation.hpp"
#include "sim/base/format.hpp"
#include "sim/base/terminal.hpp"
#include "sim/base/text.hpp"
#include "sim/profile/load.hpp"

namespace metersim {
namespace {

constexpr std::size_t most_causes = 3;
constexpr std::array<std::string_view, 3> certainty_names{"possible", "likely", "almost sure"};

std::string cause_text(const Diagnosis& diagnosis, bool is_first, bool has_gaps, bool colour) {
  // What was left out may tell another story.
  const Certainty certainty = has_gaps ? less_sure(diagnosis.certainty) : diagnosis.certainty;
  const std::string title = fmt::format("{}: {}", is_first ? "Likely cause" : "Also", diagnosis.cause);
  return fmt::format("\n{}\n  how sure  {}\n  because   {}\n  try       {}\n", paint(title, Colour::bold, colour),
                     certainty_names.at(static_cast<std::size_t>(certainty)), printable(diagnosis.evidence),
                     diagnosis.cure);
}

/// Makes a fault fire about as often as the trace shows it.
std::string aim_by_rate(const Symptom& symptom, std::uint64_t exchanges) {
  if (symptom.count == 1 && exchanges > 1)
    return fmt::format("nth={}", std::min(symptom.first->exchange.number, exchanges));
  const std::uint64_t first = symptom.first->exchange.number;
  const bool is_one_spell = symptom.last_number - first + 1 == symptom.count && symptom.count < exchanges;
  if (is_one_spell && symptom.last_number >= exchanges) return fmt::format("skip={}", first - 1);
  if (is_one_spell) return fmt::format("skip={},times={}", first - 1, symptom.count);
  const bool is_regular = symptom.last_number == first * symptom.count && exchanges < symptom.last_number + first;
  const std::uint64_t period = is_regular ? first : (exchanges + symptom.count / 2) / symptom.count;
  return period <= 1 ? "" : fmt::format("every={}", period);
}

std::string link_for(const Recorded& exchange) {
  if (!exchange.framing->is_serial()) return "--tcp 5020";
  const bool came_over_tcp = exchange.from_capture || exchange.received.hangup;
  return came_over_tcp ? "--rtu-tcp 5020" : "--pty /tmp/meter";
}

/// Whether a built-in meter would answer the request, so that a fault has the same reply to act on.
bool serves(std::string_view name, const Recorded& exchange) {
  Decoder decoder({std::string(name)});
  Decoded decoded(exchange);
  decoder.interpret(decoded);
  return decoded.profile != nullptr && !decoded.refusal;
}

std::string meter_for(const Decoded& decoded, const AdviceContext& context) {
  if (!context.meters.empty()) return context.meters;
  const Framing& framing = *decoded.recorded->framing;
  const auto names = builtin_profile_names();
  auto found = std::ranges::find_if(names, [&](std::string_view name) { return serves(name, *decoded.recorded); });
  const auto speaks_it = [&](std::string_view name) {
    return framing.is_modbus() || load_profile(std::string(name))->dlt645;
  };
  if (found == names.end()) found = std::ranges::find_if(names, speaks_it);
  const std::string name(found == names.end() ? names.front() : *found);
  const int unit = decoded.heading && framing.is_modbus() ? byte_of(decoded.heading->unit) : 0;
  const std::string meter = unit >= 1 && unit <= 247 ? fmt::format("{}@{}", name, unit) : name;
  return framing == framings::ascii ? meter + " --framing ascii" : meter;
}

/// How the meter that was given refuses this Modbus request. Null if it does not.
const Outcome* own_refusal(const Specimen& specimen) {
  const Rule* rule = specimen.refusal.rule();
  if (rule == nullptr || !specimen.exchange.framing->is_modbus()) return nullptr;
  return &specimen.profile->outcome(*rule);
}

std::string_view how_to_imitate(const Specimen& specimen, bool needs_faults) {
  if (needs_faults) return "inject the same fault into a meter; use any profile that has the master's registers";
  if (specimen.refusal.gives_no_reading()) return "let a meter answer without a measured value; that needs no fault";
  return "let a meter refuse the request; that needs no fault";
}

std::string commands_text(const Symptom& symptom, const std::string& aim, const AdviceContext& context) {
  const Recorded& exchange = symptom.first->exchange;
  Decoded decoded(exchange);
  Decoder(std::vector<std::string>{}).interpret(decoded);

  const std::string link = link_for(exchange);
  std::string text =
      fmt::format("\nTo reproduce it, play this trace to the master:\n  {}metersim serve --trace {} {}\n",
                  context.before_command, context.trace, link);
  std::string faults;
  for (const std::string& fault : faults_like(decoded, aim, own_refusal(*symptom.first))) faults += " --fault " + fault;
  const bool is_masters_own = !decoded.request_error.empty() || symptom.first->refusal;
  if (faults.empty() && !is_masters_own) return text;
  const std::string_view how = how_to_imitate(*symptom.first, !faults.empty());
  return text + fmt::format("or {}:\n  metersim serve {} {}{}\n", how, meter_for(decoded, context), link, faults);
}

}  // namespace

std::string advice_text(const Symptoms& symptoms, const AdviceContext& context, bool colour) {
  if (!symptoms.problems) return {};
  const std::vector<Diagnosis> causes = diagnose(symptoms);
  std::string text = causes.empty() ? "\nThe trace does not show the cause.\n" : "";
  for (std::size_t i = 0; i < std::min(causes.size(), most_causes); ++i)
    text += cause_text(causes[i], i == 0, context.has_gaps, colour);

  const Symptom& commonest = *std::ranges::max_element(symptoms.anomalies, {}, &Symptom::count);
  const Symptom& shown = !causes.empty() ? *causes.front().symptom : commonest ? commonest : symptoms.problems;
  const bool has_own_aim = !causes.empty() && !causes.front().aim.empty();
  return text +
         printable(
             commands_text(shown, has_own_aim ? causes.front().aim : aim_by_rate(shown, symptoms.exchanges), context),
             "\n");
}

}  // namespace metersim
